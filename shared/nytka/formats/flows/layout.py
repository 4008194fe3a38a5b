"""The sheets of a flow plan, by the field of `FlowPlan` that each fills."""

from nytka.formats.workbook.layout import Column, SheetLayout

_FROM, _TO = Column("from", "From", "Від"), Column("to", "To", "До")
_STATION = Column("station", "Station", "Станція", "text", "Its id, its name or its ESR code.")
_ROUTE = Column("route", "Route", "Маршрут")
_KIND = Column("kind", "Kind of wagon", "Рід вагона")
_MASS = Column("train_mass_t", "Train mass, t", "Маса поїзда, т", "number")
_WAGONS = Column("train_wagons", "Wagons in a train", "Вагонів у поїзді", "number")
_COST = Column("train_km_cost", "Cost of a train-km", "Вартість поїздо-км", "number")
_LOAD = Column("load_t", "Load, t", "Навантаження, т", "number", "Of one wagon.")

SHEETS = {
    "terms": SheetLayout("Terms", "Умови", 0, (
        Column("name", "Variant", "Варіант"),
        Column("year", "Year", "Рік", "integer"),
        Column("train_class", "Class", "Категорія"),
        Column("region", "Region", "Регіон", "text", "Empty is the whole network."),
        Column("month", "Design month", "Розрахунковий місяць", "integer", "Empty is the busiest."),
        _MASS,
        _WAGONS,
        Column("tare_t", "Tare, t", "Тара, т", "number"),
        _LOAD,
        Column("wagon_length_m", "Wagon length, m", "Довжина вагона, м", "number"),
        _COST,
        Column("locomotives", "Locomotives", "Локомотиви", "number", "Empty is no limit."),
        Column("engine_turn", "Engine turn", "Оборот локомотива", "duration"),
        Column("loading", "Loading", "Вантажна операція", "duration"),
        Column("sorting", "Sorting", "Переробка", "duration"),
        Column("running_factor", "Running factor", "Коефіцієнт часу ходу", "number"),
        Column("measure", "Measure allowances", "Вимірювати пропускну", "boolean"),
        Column("removal", "Removal coefficient", "Коефіцієнт зйому", "number"),
        Column("reserve", "Reserve", "Резерв", "share"),
        Column("unevenness", "Unevenness", "Нерівномірність", "share", "0.15 adds 15% to the trains."),
        Column("path_cost", "Cost of a path", "Вартість нитки", "number"),
        Column("train_hour_cost", "Cost of a train-hour", "Вартість поїздо-години", "number"),
        Column("heavy_share", "Heavy share", "Частка важких", "share"),
        Column("heavy_length_m", "Heavy length, m", "Довжина важкого, м", "number"),
        Column("rigid_trains", "Rigid from", "Жорсткий розклад від", "integer"),
        Column("rigid_variation", "Rigid variation", "Варіація для жорсткого", "share"),
        Column("node_stop", "Stop at a node", "Стоянка у вузлі", "duration"),
        Column("leeway", "Leeway", "Допуск", "duration"),
    )),
    "nodes": SheetLayout("Nodes", "Вузли", 1, (
        _STATION._replace(note=""),
        Column("name", "Name", "Назва"),
        Column("code", "ESR", "ЄСР", "text", "Empty is the station's id."),
        Column("region", "Region", "Регіон"),
        Column("renumbering", "Renumbering", "Зміна нумерації", "boolean"),
        Column("most_trains", "Most trains", "Найбільше поїздів", "number", "That it can receive in a day."),
    )),
    "wagon_flows": SheetLayout("Wagon flows", "Вагонопотоки", 3, (
        _FROM, _TO, Column("wagons", "Wagons", "Вагонів", "number", "Loaded, in the year."), _KIND, _LOAD,
    )),
    "months": SheetLayout("Months", "Місяці", 2, (
        Column("month", "Month", "Місяць", "month"),
        Column("share", "Share", "Частка", "share", "They add up to 1, or to 100."),
        _KIND._replace(note="Empty is every kind that has no shares of its own."),
    )),
    "formation": SheetLayout("Formation", "План формування", 3, (
        _STATION,
        Column("destination", "Wagons for", "Вагони призначенням"),
        Column("to", "Train to", "Поїзд до", "text", "Where they are sorted next."),
    )),
    "sections": SheetLayout("Sections", "Дільниці", 2, (
        _FROM,
        _TO,
        Column("most_paths", "Most paths", "Найбільше ниток", "integer", "Each way."),
        _MASS,
        _WAGONS,
        _COST,
    )),
    "periods": SheetLayout("Periods", "Періоди", 3, (
        _FROM,
        _TO,
        Column("months", "Months", "Місяці", "months", "As in 6, 7, 8 or Jun-Aug."),
        Column("works", "Works", "Вікно", "duration", "Shut for so long each day."),
        Column("passenger", "More passenger trains", "Додаткові пасажирські", "number", "Each way."),
    )),
    "matrix": SheetLayout("Matrix", "Матриця", 3, (
        Column("via", "Via", "Вузол"),
        Column("kind", "Kind", "Рід", "flow"),
        Column("trains", "Trains", "Поїздів", "number", "A day. It replaces what the wagon flows give."),
        _FROM._replace(note="Empty for section trains that are made up at the node."),
        _TO._replace(note="Empty for section trains that end at the node."),
    )),
    "specials": SheetLayout("Specials", "Нещоденні", 4, (
        Column("id", "Train", "Поїзд"),
        _FROM,
        _TO,
        Column("days", "Weekdays", "Дні тижня", "days"),
        Column("via", "Via", "Через", "names"),
        Column("earliest", "Earliest", "Найраніше", "time"),
        Column("latest", "Latest", "Найпізніше", "time"),
    )),
    "group_routes": SheetLayout("Group routes", "Групові маршрути", 2, (
        _ROUTE,
        Column("trains", "Trains", "Поїздів", "integer"),
        Column("least_interval", "Least interval", "Найменший інтервал", "duration"),
        Column("most_interval", "Most interval", "Найбільший інтервал", "duration"),
    )),
    "group_stops": SheetLayout("Group stops", "Групові зупинки", 2, (
        _ROUTE._replace(note="A row for each of its ends and its exchange stations, in order."),
        _STATION,
        Column("least_dwell", "Least dwell", "Найменша стоянка", "duration"),
        Column("most_dwell", "Most dwell", "Найбільша стоянка", "duration"),
        Column("running", "Running time", "Час ходу", "duration", "From the stop before. Empty is the scenario's."),
    )),
    "exchanges": SheetLayout("Exchanges", "Обміни", 3, (
        _FROM._replace(note="The route that brings the group."),
        _TO._replace(note="The route that takes it on."),
        _STATION,
        Column("wagons", "Wagons", "Вагонів", "integer"),
        Column("least", "Least time", "Найменший час", "duration"),
        Column("most", "Most time", "Найбільший час", "duration"),
    )),
}  # fmt: skip
