"""The sheets and their columns. Reading, writing and the template all follow this."""

from typing import Literal, NamedTuple

Kind = Literal[
    "text",
    "station",
    "class",
    "train",
    "number",
    "whole",
    "truth",
    "time",
    "duration",
    "dates",
    "date",
    "days",
    "block",
    "way",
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


class Column(NamedTuple):
    key: str
    """Where it goes in the sheet's item, with dots between the steps."""
    english: str
    ukrainian: str
    kind: Kind = "text"
    note: str = ""

    @property
    def steps(self) -> tuple[str | int, ...]:
        return tuple(int(step) if step.isdigit() else step for step in self.key.split("."))

    def heading(self, language: str) -> str:
        name, unit = (self.ukrainian, "хв") if language == "uk" else (self.english, "min")
        return f"{name} ({unit})" if self.kind == "duration" else name


class Layout(NamedTuple):
    english: str
    ukrainian: str
    required: int
    """So many of its first columns must be there."""
    columns: tuple[Column, ...]

    def name(self, language: str) -> str:
        return self.ukrainian if language == "uk" else self.english


KEYWORDS = {
    "block": {"automatic": "автоматичне", "semi-automatic": "напівавтоматичне"},
    "way": {"forward": "непарний", "backward": "парний"},
    "event": {"departure": "відправлення", "arrival": "прибуття"},
    "truth": {"yes": "так", "no": "ні"},
    "traction": {"electric": "електрична", "diesel": "тепловозна"},
    "wagons": {"freight": "вантажні", "coaches": "пасажирські"},
    "flow": {"through": "наскрізний", "section": "дільничний"},
    "stretch": {"no limit": "без обмежень"},
}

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
_CONSIST = tuple(own._replace(key=f"consist.{own.key}") for own in (
    Column("locomotive", "Locomotive", "Локомотив", "text", "Running times come from it, where there is a profile."),
    Column("load_t", "Load, t", "Маса складу, т", "measure"),
    Column("locomotives", "Locomotives", "Локомотивів", "whole"),
    Column("wagons", "Wagons", "Вагони", "wagons"),
    Column("wagon_t", "Wagon, t", "Маса вагона, т", "measure"),
    Column("length_m", "Consist length, m", "Довжина складу, м", "measure"),
    Column("max_kmh", "Top speed, km/h", "Найбільша швидкість, км/год", "measure"),
    Column("braking", "Braking, m/s²", "Сповільнення, м/с²", "measure"),
    *_RESISTANCE,
))  # fmt: skip
_STRETCH = (
    _FROM._replace(note="As on the sheet of segments. Metres count from this station's axis."),
    _TO,
    Column("from_m", "Begins, m", "Початок, м", "measure"),
    Column("to_m", "Ends, m", "Кінець, м", "measure"),
    Column("speed_kmh", "Speed, km/h", "Швидкість, км/год", "measure"),
)
_DIRECTION = Column("direction", "Direction", "Напрямок", "way", "Empty is both ways.")
_NEIGHBOUR = Column("neighbour", "Towards", "У бік", "station")
_LOCOMOTIVE = Column("id", "Locomotive", "Локомотив")

SCENARIO = Layout("Scenario", "Сценарій", 0, (
    Column("name", "Name", "Назва"),
    Column("resolution", "Resolution", "Крок", "duration",
           "Every planned time is a multiple of it. Empty is a minute."),
    Column("repeats_daily", "Repeats daily", "Щоденний", "truth", "Empty is yes."),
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
STATIONS = Layout("Stations", "Станції", 1, (
    Column("id", "Id", "Код"),
    Column("name", "Name", "Назва"),
    Column("km", "Km", "Км", "number"),
    Column("tracks", "Tracks", "Колії", "whole",
           "How many. Leave it empty for any number, or if the sheet Tracks lists them."),
    Column("crossing", "Crossing", "Схрещення", "duration",
           "From an arrival to an opposing departure onto the same line."),
    Column("non_simultaneous_arrival", "Non-simultaneous arrival", "Неодночасне прибуття", "duration"),
    Column("track_reuse", "Track reuse", "Повторне зайняття колії", "duration"),
    Column("stop_cost_factor", "Stop cost factor", "Коефіцієнт вартості зупинки", "number"),
    Column("yard", "Yard", "Парк", "truth"),
    Column("lat", "Latitude", "Широта", "number"),
    Column("lon", "Longitude", "Довгота", "number"),
    Column("location_code", "Location code", "Код місця", "text",
           "For TAF TSI: the country and the primary code, as in RO12345."),
))  # fmt: skip
TRACKS = Layout("Tracks", "Колії", 2, (
    _STATION,
    Column("id", "Track", "Колія"),
    Column("length_m", "Length, m", "Довжина, м", "number"),
    Column("platform", "Platform", "Платформа", "truth", "Empty is yes."),
    _DIRECTION,
    Column("main", "Main", "Головна", "truth"),
))  # fmt: skip
SEGMENTS = Layout("Segments", "Перегони", 4, (
    _FROM,
    _TO,
    Column("tracks", "Tracks", "Колії", "whole", "1 or 2."),
    Column("block", "Block", "Блокування", "block"),
    Column("headway", "Headway", "Інтервал", "duration", "Between following trains. Empty, it is worked out."),
    Column("reversible", "Reversible", "Двостороннє", "truth"),
    Column("electrified", "Electrified", "Електрифікований", "truth", "Empty is yes."),
))  # fmt: skip
RUNNING_TIMES = Layout("Running times", "Часи ходу", 4, (
    _FROM._replace(note="A row is for one way. The other way needs a row of its own."),
    _TO,
    Column("class", "Class", "Категорія", "class"),
    *_RUN,
))  # fmt: skip
SECTIONS = Layout("Sections", "Дільниці", 2, (
    Column("id", "Section", "Дільниця", "text", "A row for each of its stations, in order."),
    _STATION,
    Column("name", "Name", "Назва"),
))  # fmt: skip
CLASSES = Layout("Classes", "Категорії", 6, (
    Column("class", "Class", "Категорія"),
    Column("wait_cost", "Wait cost", "Вартість простою", "number", "For an hour."),
    Column("stop_cost", "Stop cost", "Вартість зупинки", "number", "For each stop that was not required."),
    Column("late_cost", "Late cost", "Вартість запізнення", "number", "For an hour past the deadline."),
    Column("shift_cost", "Shift cost", "Вартість зсуву", "number", "For an hour from the wished time."),
    Column("reject_cost", "Reject cost", "Вартість відмови", "number"),
    Column("priority", "Priority", "Пріоритет", "whole", "1 is threaded first."),
    Column("max_stretch_pct", "Most stretch, %", "Найбільше уповільнення, %", "stretch", "A number, or: no limit."),
    Column("max_wait", "Most time lost", "Найбільша втрата часу", "duration"),
    Column("length_m", "Length, m", "Довжина, м", "number"),
    *_CONSIST,
))  # fmt: skip
TRAINS = Layout("Trains", "Поїзди", 4, (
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
    Column("extra_stops", "Extra stops", "Додаткові зупинки", "truth", "Empty is yes."),
    *_CALENDAR,
    Column("variant_of", "Variant of", "Варіант поїзда", "train"),
    Column("replaces", "Replaces", "Замінює", "train"),
    *_CONSIST,
))  # fmt: skip
STOPS = Layout("Stops", "Зупинки", 2, (
    Column("train", "Train", "Поїзд", "train",
           "Its rows go in the order of its route. Between them it takes the way with the fewest segments."),
    _STATION,
    Column("stands", "Stops", "Зупиняється", "truth", "Empty is yes, if a dwell, a platform or a yard is given."),
    Column("stops.min", "Least dwell", "Найменша стоянка", "duration"),
    Column("stops.max", "Most dwell", "Найбільша стоянка", "duration"),
    Column("stops.platform", "Platform", "Платформа", "truth"),
    Column("stops.yard", "Yard", "Парк", "truth"),
    Column("fixed.0", "Arrival", "Прибуття", "time", "Of a fixed train, which needs a row for every station."),
    Column("fixed.1", "Departure", "Відправлення", "time"),
    Column("windows.arrival.0", "Earliest arrival", "Найраніше прибуття", "time"),
    Column("windows.arrival.1", "Latest arrival", "Найпізніше прибуття", "time"),
    Column("windows.departure.0", "Earliest departure", "Найраніше відправлення", "time"),
    Column("windows.departure.1", "Latest departure", "Найпізніше відправлення", "time"),
    Column("pinned.track", "Track", "Колія"),
    Column("pinned.line", "Line onward", "Колія перегону", "whole"),
    _RUN[0]._replace(note="To the next station, in place of its class's."),
    *_RUN[1:],
))  # fmt: skip
CLOSURES = Layout("Closures", "Вікна", 4, (
    _FROM._replace(key="segment.0"),
    _TO._replace(key="segment.1"),
    Column("from", "Starts", "Початок", "time"),
    Column("to", "Ends", "Кінець", "time"),
    Column("line", "Line", "Колія", "whole", "1 or 2. Empty is all."),
    *_CALENDAR,
))  # fmt: skip
CONNECTIONS = Layout("Connections", "Обміни груп", 4, (
    Column("train", "Train", "Поїзд", "train", "The one that waits."),
    Column("from", "Waits for", "Чекає на", "train"),
    _STATION,
    Column("max", "Most time", "Найбільший час", "duration", "From the other's arrival to its departure."),
    Column("min", "Least time", "Найменший час", "duration"),
))  # fmt: skip
PROFILES = Layout("Profiles", "Профілі", 5, (
    *_STRETCH,
    Column("gradient", "Gradient, ‰", "Ухил, ‰", "measure", "Uphill is positive."),
    Column("radius_m", "Radius, m", "Радіус, м", "measure"),
))  # fmt: skip
RESTRICTIONS = Layout("Restrictions", "Обмеження швидкості", 5, (*_STRETCH, _DIRECTION))
SIGNALS = Layout(
    "Signals", "Світлофори", 3, (*_STRETCH[:2], Column("at_m", "At, m", "Місце, м", "measure"), _DIRECTION)
)
THROATS = Layout("Throats", "Горловини", 3, (
    _STATION,
    _NEIGHBOUR,
    Column("entry_m", "Entry signal, m", "Вхідний світлофор, м", "measure", "From the station's axis."),
    Column("inner_m", "Innermost switch, m", "Остання стрілка, м", "measure"),
    _STRETCH[-1],
))  # fmt: skip
ROUTES = Layout("Routes", "Маршрути", 3, (
    _STATION,
    _NEIGHBOUR,
    Column("track", "Track", "Колія"),
    Column("switches", "Switches", "Стрілки", "names", "With commas between them."),
    Column("event", "Event", "Подія", "event", "Empty is both."),
))  # fmt: skip
LOCOMOTIVES = Layout("Locomotives", "Локомотиви", 5, (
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
EFFORTS = Layout("Tractive effort", "Тягові характеристики", 3, (
    _LOCOMOTIVE, _STRETCH[-1]._replace(key="point.0"), Column("point.1", "Force, kN", "Сила тяги, кН", "measure"),
))  # fmt: skip
AREAS = Layout(
    "Working areas", "Дільниці обертання", 2, (_LOCOMOTIVE, Column("sections", "Sections", "Дільниці", "names"))
)
NOTES = Layout("Notes", "Примітки", 1, (Column("text", "Text", "Текст"),))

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
    *(PROFILES, RESTRICTIONS, SIGNALS, THROATS, ROUTES, LOCOMOTIVES, EFFORTS, AREAS),
    NOTES,
)
