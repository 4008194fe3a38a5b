"""The sheets of a scenario and their columns. The reader, the writer and the template all follow this layout."""

from typing import Literal, NamedTuple

ColumnKind = Literal[
    "text",
    "station",
    "class",
    "train",
    "number",
    "integer",
    "boolean",
    "time",
    "duration",
    "dates",
    "date",
    "days",
    "block",
    "direction",
    "event",
    "stretch",
    "flow",
    "month",
    "months",
    "share",
    "names",
    "measure",
    "traction",
    "wagons",
]
"""How a column's cells are read and written."""


class Column(NamedTuple):
    """A column of a sheet.

    Attributes:
        key: Where its value goes in the row's item, with dots between the steps, as in "anchor.time" or "run.0".
        english: Its heading in English.
        ukrainian: Its heading in Ukrainian.
        kind: How its cells are read and written.
        note: The comment on its heading.
    """

    key: str
    english: str
    ukrainian: str
    kind: ColumnKind = "text"
    note: str = ""

    @property
    def steps(self) -> tuple[str | int, ...]:
        """The key as a series of field names and list positions."""
        return tuple(int(step) if step.isdigit() else step for step in self.key.split("."))

    def heading(self, language: str) -> str:
        """Return the heading to write, which for a duration includes its unit."""
        name, unit = (self.ukrainian, "хв") if language == "uk" else (self.english, "min")
        return f"{name} ({unit})" if self.kind == "duration" else name


class SheetLayout(NamedTuple):
    """A sheet's name in both languages, and its columns, of which the first `required_count` must be filled in."""

    english: str
    ukrainian: str
    required_count: int
    columns: tuple[Column, ...]

    @property
    def required_columns(self) -> tuple[Column, ...]:
        return self.columns[: self.required_count]

    def name(self, language: str) -> str:
        return self.ukrainian if language == "uk" else self.english


KEYWORDS = {
    "block": {"automatic": "автоматичне", "semi-automatic": "напівавтоматичне"},
    "direction": {"forward": "непарний", "backward": "парний"},
    "event": {"departure": "відправлення", "arrival": "прибуття"},
    "boolean": {"yes": "так", "no": "ні"},
    "traction": {"electric": "електрична", "diesel": "тепловозна"},
    "wagons": {"freight": "вантажні", "coaches": "пасажирські"},
    "flow": {"through": "наскрізний", "section": "дільничний"},
    "stretch": {"no limit": "без обмежень"},
}
"""For each kind of column that holds a keyword, the keywords with their Ukrainian."""

_STATION = Column("station", "Station", "Станція", "station", "Its id or its name.")
_FROM, _TO = Column("from", "From", "Від", "station"), Column("to", "To", "До", "station")
_CALENDAR = (
    Column("days", "Weekdays", "Дні тижня", "days", "135 is Monday, Wednesday and Friday. Empty is every day."),
    Column("dates", "Dates", "Дати", "dates", "In place of weekdays: 2026-03-04, 2026-04-01..2026-04-30."),
    Column("except_dates", "Except dates", "Крім дат", "dates"),
)
_RUN = (
    Column("run.0", "Running time", "Час ходу", "duration", "Without starting or stopping."),
    Column("run.1", "To start", "Розгін", "duration", "Added if the train stands before the segment."),
    Column("run.2", "To stop", "Уповільнення", "duration", "Added if the train stands after it."),
)
_RESISTANCE = (
    Column("resistance.0", "Resistance a", "Опір a", "number", "a + bv + cv² in N/kN, with v in km/h."),
    Column("resistance.1", "Resistance b", "Опір b", "number"),
    Column("resistance.2", "Resistance c", "Опір c", "number"),
)
_CONSIST = tuple(column._replace(key=f"consist.{column.key}") for column in (
    Column("locomotive", "Locomotive", "Локомотив", "text", "Running times come from it, where there is a profile."),
    Column("load_t", "Load, t", "Маса складу, т", "measure"),
    Column("locomotives", "Locomotives", "Локомотивів", "integer"),
    Column("wagons", "Wagons", "Вагони", "wagons"),
    Column("wagon_t", "Wagon, t", "Маса вагона, т", "measure"),
    Column("length_m", "Consist length, m", "Довжина складу, м", "measure"),
    Column("max_kmh", "Top speed, km/h", "Найбільша швидкість, км/год", "measure"),
    Column("braking", "Braking, m/s²", "Сповільнення, м/с²", "measure"),
    *_RESISTANCE,
))  # fmt: skip
_SPEED = Column("speed_kmh", "Speed, km/h", "Швидкість, км/год", "measure")
_SEGMENT_ENDS = (_FROM._replace(note="As on the sheet of segments. Metres count from this station's axis."), _TO)
_TRACK_RANGE = (
    *_SEGMENT_ENDS,
    Column("from_m", "Begins, m", "Початок, м", "measure"),
    Column("to_m", "Ends, m", "Кінець, м", "measure"),
    _SPEED,
)
_DIRECTION = Column("direction", "Direction", "Напрямок", "direction", "Empty is both ways.")
_NEIGHBOUR = Column("neighbour", "Towards", "У бік", "station")
_LOCOMOTIVE = Column("id", "Locomotive", "Локомотив")

SCENARIO = SheetLayout("Scenario", "Сценарій", 0, (
    Column("name", "Name", "Назва"),
    Column("resolution", "Resolution", "Крок", "duration",
           "Every planned time is a multiple of it. Empty is a minute."),
    Column("repeats_daily", "Repeats daily", "Щоденний", "boolean", "Empty is yes."),
    Column("period.0", "First date", "Перша дата", "date"),
    Column("period.1", "Last date", "Остання дата", "date"),
    Column("time_zone", "Time zone", "Часовий пояс", "text", "Such as Europe/Kyiv."),
    Column("description", "Description", "Опис"),
    Column("running_margin_pct", "Running margin, %", "Запас часу ходу, %", "number"),
    Column("signalling.route_setting", "Route setting", "Приготування маршруту", "duration"),
    Column("signalling.sighting", "Sighting", "Сприйняття сигналу", "duration"),
    Column("signalling.release", "Release", "Розмикання маршруту", "duration"),
    Column("signalling.line_clear", "Line clear", "Зв'язок між станціями", "duration"),
    Column("signalling.approach_m", "Approach, m", "Ділянка наближення, м", "measure"),
    Column("signalling.overlap_m", "Overlap, m", "Захисна ділянка, м", "measure"),
))  # fmt: skip
STATIONS = SheetLayout("Stations", "Станції", 1, (
    Column("id", "Id", "Код"),
    Column("name", "Name", "Назва"),
    Column("km", "Km", "Км", "number"),
    Column("tracks", "Tracks", "Колії", "integer",
           "How many. Leave it empty for any number, or if the sheet Tracks lists them."),
    Column("crossing", "Crossing", "Схрещення", "duration",
           "From an arrival to an opposing departure onto the same line."),
    Column("non_simultaneous_arrival", "Non-simultaneous arrival", "Неодночасне прибуття", "duration"),
    Column("track_reuse", "Track reuse", "Повторне зайняття колії", "duration"),
    Column("stop_cost_factor", "Stop cost factor", "Коефіцієнт вартості зупинки", "number"),
    Column("yard", "Yard", "Парк", "boolean"),
    Column("lat", "Latitude", "Широта", "number"),
    Column("lon", "Longitude", "Довгота", "number"),
    Column("location_code", "Location code", "Код місця", "text",
           "For TAF TSI: the country and the primary code, as in RO12345."),
))  # fmt: skip
TRACKS = SheetLayout("Tracks", "Колії", 2, (
    _STATION,
    Column("id", "Track", "Колія"),
    Column("length_m", "Length, m", "Довжина, м", "number"),
    Column("platform", "Platform", "Платформа", "boolean", "Empty is yes."),
    _DIRECTION,
    Column("main", "Main", "Головна", "boolean"),
))  # fmt: skip
SEGMENTS = SheetLayout("Segments", "Перегони", 4, (
    _FROM,
    _TO,
    Column("tracks", "Tracks", "Колії", "integer", "1 or 2."),
    Column("block", "Block", "Блокування", "block"),
    Column("headway", "Headway", "Інтервал", "duration", "Between following trains. Empty, it is worked out."),
    Column("reversible", "Reversible", "Двостороннє", "boolean"),
    Column("electrified", "Electrified", "Електрифікований", "boolean", "Empty is yes."),
))  # fmt: skip
RUNNING_TIMES = SheetLayout("Running times", "Часи ходу", 4, (
    _FROM._replace(note="A row is for one way. The other way needs a row of its own."),
    _TO,
    Column("class", "Class", "Категорія", "class"),
    *_RUN,
))  # fmt: skip
SECTIONS = SheetLayout("Sections", "Дільниці", 2, (
    Column("id", "Section", "Дільниця", "text", "A row for each of its stations, in order."),
    _STATION,
    Column("name", "Name", "Назва"),
))  # fmt: skip
CLASSES = SheetLayout("Classes", "Категорії", 6, (
    Column("class", "Class", "Категорія"),
    Column("wait_cost", "Wait cost", "Вартість простою", "number", "For an hour."),
    Column("stop_cost", "Stop cost", "Вартість зупинки", "number", "For each stop that was not required."),
    Column("late_cost", "Late cost", "Вартість запізнення", "number", "For an hour past the deadline."),
    Column("shift_cost", "Shift cost", "Вартість зсуву", "number", "For an hour from the wished time."),
    Column("reject_cost", "Reject cost", "Вартість відмови", "number"),
    Column("priority", "Priority", "Пріоритет", "integer", "1 is threaded first."),
    Column("max_stretch_pct", "Most stretch, %", "Найбільше уповільнення, %", "stretch", "A number, or: no limit."),
    Column("max_wait", "Most time lost", "Найбільша втрата часу", "duration"),
    Column("length_m", "Length, m", "Довжина, м", "number"),
    *_CONSIST,
))  # fmt: skip
TRAINS = SheetLayout("Trains", "Поїзди", 4, (
    Column("id", "Train", "Поїзд"),
    Column("class", "Class", "Категорія", "class"),
    _FROM,
    _TO,
    Column("anchor.time", "Wished time", "Бажаний час", "time",
           "08:15, or 25:40 for after midnight. A fixed train has its times under Stops."),
    Column("anchor.earliest", "Earliest", "Найраніше", "time"),
    Column("anchor.latest", "Latest", "Найпізніше", "time"),
    Column("anchor.event", "Event", "Подія", "event", "What the time is of. Empty is the departure."),
    Column("anchor.station", "At station", "На станції", "station", "Empty is the first, or for an arrival the last."),
    Column("deadline", "Deadline", "Строк прибуття", "time"),
    Column("length_m", "Length, m", "Довжина, м", "number"),
    Column("max_wait", "Most time lost", "Найбільша втрата часу", "duration"),
    Column("extra_stops", "Extra stops", "Додаткові зупинки", "boolean", "Empty is yes."),
    *_CALENDAR,
    Column("variant_of", "Variant of", "Варіант поїзда", "train"),
    Column("replaces", "Replaces", "Замінює", "train"),
    *_CONSIST,
))  # fmt: skip
STOPS = SheetLayout("Stops", "Зупинки", 2, (
    Column("train", "Train", "Поїзд", "train",
           "Its rows go in the order of its route. Between them it takes the way with the fewest segments."),
    _STATION,
    Column("stands", "Stops", "Зупиняється", "boolean", "Empty is yes, if a dwell, a platform or a yard is given."),
    Column("stops.min", "Least dwell", "Найменша стоянка", "duration"),
    Column("stops.max", "Most dwell", "Найбільша стоянка", "duration"),
    Column("stops.platform", "Platform", "Платформа", "boolean"),
    Column("stops.yard", "Yard", "Парк", "boolean"),
    Column("fixed.0", "Arrival", "Прибуття", "time", "Of a fixed train, which needs a row for every station."),
    Column("fixed.1", "Departure", "Відправлення", "time"),
    Column("windows.arrival.0", "Earliest arrival", "Найраніше прибуття", "time"),
    Column("windows.arrival.1", "Latest arrival", "Найпізніше прибуття", "time"),
    Column("windows.departure.0", "Earliest departure", "Найраніше відправлення", "time"),
    Column("windows.departure.1", "Latest departure", "Найпізніше відправлення", "time"),
    Column("pinned.track", "Track", "Колія"),
    Column("pinned.line", "Line onward", "Колія перегону", "integer"),
    _RUN[0]._replace(note="To the next station, in place of its class's."),
    *_RUN[1:],
))  # fmt: skip
CLOSURES = SheetLayout("Closures", "Вікна", 4, (
    _FROM._replace(key="segment.0"),
    _TO._replace(key="segment.1"),
    Column("from", "Starts", "Початок", "time"),
    Column("to", "Ends", "Кінець", "time"),
    Column("line", "Line", "Колія", "integer", "1 or 2. Empty is all."),
    *_CALENDAR,
))  # fmt: skip
CONNECTIONS = SheetLayout("Connections", "Обміни груп", 4, (
    Column("train", "Train", "Поїзд", "train", "The one that waits."),
    Column("from", "Waits for", "Чекає на", "train"),
    _STATION,
    Column("max", "Most time", "Найбільший час", "duration", "From the other's arrival to its departure."),
    Column("min", "Least time", "Найменший час", "duration"),
))  # fmt: skip
PROFILES = SheetLayout("Profiles", "Профілі", 5, (
    *_TRACK_RANGE,
    Column("gradient", "Gradient, ‰", "Ухил, ‰", "measure", "Uphill is positive."),
    Column("radius_m", "Radius, m", "Радіус, м", "measure"),
))  # fmt: skip
RESTRICTIONS = SheetLayout("Restrictions", "Обмеження швидкості", 5, (*_TRACK_RANGE, _DIRECTION))
SIGNALS = SheetLayout(
    "Signals", "Світлофори", 3, (*_SEGMENT_ENDS, Column("at_m", "At, m", "Місце, м", "measure"), _DIRECTION)
)
THROATS = SheetLayout("Throats", "Горловини", 3, (
    _STATION,
    _NEIGHBOUR,
    Column("entry_m", "Entry signal, m", "Вхідний світлофор, м", "measure", "From the station's axis."),
    Column("inner_m", "Innermost switch, m", "Остання стрілка, м", "measure"),
    _SPEED,
))  # fmt: skip
ROUTES = SheetLayout("Routes", "Маршрути", 3, (
    _STATION,
    _NEIGHBOUR,
    Column("track", "Track", "Колія"),
    Column("switches", "Switches", "Стрілки", "names", "With commas between them."),
    Column("event", "Event", "Подія", "event", "Empty is both."),
))  # fmt: skip
LOCOMOTIVES = SheetLayout("Locomotives", "Локомотиви", 5, (
    _LOCOMOTIVE,
    Column("traction", "Traction", "Тяга", "traction"),
    Column("mass_t", "Mass, t", "Маса, т", "measure"),
    Column("length_m", "Length, m", "Довжина, м", "measure"),
    Column("max_kmh", "Top speed, km/h", "Найбільша швидкість, км/год", "measure"),
    Column("name", "Name", "Назва"),
    Column("rated_kmh", "Rated speed, km/h", "Розрахункова швидкість, км/год", "measure"),
    *_RESISTANCE,
    Column("efficiency", "Efficiency", "ККД", "share"),
    Column("regeneration", "Regeneration", "Рекуперація", "share"),
    Column("turnaround", "Turnaround", "Оборот", "duration"),
    Column("service_every", "Service every", "Період обслуговування", "duration"),
    Column("service_takes", "Service takes", "Час обслуговування", "duration"),
    Column("depots", "Depots", "Депо", "names"),
))  # fmt: skip
EFFORTS = SheetLayout("Tractive effort", "Тягові характеристики", 3, (
    _LOCOMOTIVE, _SPEED._replace(key="point.0"), Column("point.1", "Force, kN", "Сила тяги, кН", "measure"),
))  # fmt: skip
AREAS = SheetLayout(
    "Working areas", "Дільниці обертання", 2, (_LOCOMOTIVE, Column("sections", "Sections", "Дільниці", "names"))
)
NOTES = SheetLayout("Notes", "Примітки", 1, (Column("text", "Text", "Текст"),))

LAYOUTS = (
    SCENARIO,
    STATIONS,
    TRACKS,
    SEGMENTS,
    RUNNING_TIMES,
    SECTIONS,
    CLASSES,
    TRAINS,
    STOPS,
    CONNECTIONS,
    CLOSURES,
    PROFILES,
    RESTRICTIONS,
    SIGNALS,
    THROATS,
    ROUTES,
    LOCOMOTIVES,
    EFFORTS,
    AREAS,
    NOTES,
)
