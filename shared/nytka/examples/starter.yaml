# A small illustrative line to copy and edit. Plan it with:
#   nytka plan line.yaml -o timetable.json
# Times are 08:15, or 25:40 for after midnight. Durations are 90s, 2m or 1h30m.
format: nytka-scenario/1
name: Ash to Dale (illustrative)
resolution: 1m  # every planned time is a multiple of this

stations:
  # crossing: from an arrival to the departure of an opposing train onto the same line.
  - {id: A, name: Ash, km: 0, tracks: 4, crossing: 1m, location_code: ZZ1}
  - id: B
    name: Birch
    km: 11.5
    crossing: 1m
    non_simultaneous_arrival: 3m  # between arrivals from the two sides
    tracks:  # a list, where they differ
      - {id: I}
      - {id: 3, length_m: 850, platform: false}
  - {id: C, name: Cedar, km: 24, tracks: 3, crossing: 1m}
  - {id: D, name: Dale, km: 33, tracks: 4, location_code: ZZ4}

segments:
  # run: [pure running time, extra to start, extra to stop]. Forward is from `from` to `to`.
  - from: A
    to: B
    tracks: 1
    block: semi-automatic  # one train on the line at a time
    headway: 2m
    run: &usual  # *usual repeats these figures
      passenger: {forward: [9m, 1m, 1m], backward: [9m, 1m, 1m]}
      freight: {forward: [13m, 2m, 1m], backward: [14m, 2m, 1m]}
  - {from: B, to: C, tracks: 1, block: semi-automatic, headway: 2m, run: *usual}
  - {from: C, to: D, tracks: 2, block: automatic, headway: 7m, run: *usual}

classes:
  # wait, late and shift are costs per hour; stop and reject are per event.
  passenger: {priority: 1, wait_cost: 3600, stop_cost: 240, late_cost: 3600, shift_cost: 1800, reject_cost: 200000}
  freight: {priority: 2, wait_cost: 1200, stop_cost: 180, late_cost: 1200, shift_cost: 300, reject_cost: 50000,
            max_stretch_pct: 15}  # it may run this much slower, to avoid a stop

trains:
  # The anchor is the one arrival or departure that a train is tied to: a wish, and its limits.
  - id: 101
    class: passenger
    route: [A, B, C, D]
    stops: {B: {min: 2m, platform: true}}
    anchor: {station: A, event: departure, time: 08:15, earliest: 08:10, latest: 08:25}
  - id: 102
    class: passenger
    route: [D, C, B, A]
    stops: {C: {min: 2m}}
    anchor: {station: A, event: arrival, time: 08:50, earliest: 08:40, latest: 09:00}
  - id: 2001
    class: freight
    route: [A, B, C, D]
    length_m: 700
    deadline: 09:30
    anchor: {station: A, event: departure, time: 08:00, earliest: 07:50, latest: 09:00}
  - id: 2002
    class: freight
    route: [D, C, B, A]
    days: 135  # Monday, Wednesday and Friday
    anchor: {station: D, event: departure, time: 09:30, earliest: 08:30, latest: 11:00}

closures:
  - {segment: [B, C], from: 10:00, to: 12:00}
