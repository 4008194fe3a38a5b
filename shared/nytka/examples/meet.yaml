# Two trains start towards each other on an illustrative single line, and can cross only at the loop.
# The freight train waits there for 3 minutes: the cost is 3/60 × 1200 for the wait and 100 for the stop, 160 in all.
format: nytka-scenario/1
name: A meet at the loop (illustrative)
stations:
  - {id: West, km: 0}
  - {id: Loop, km: 10, tracks: 2, crossing: 1m}
  - {id: East, km: 25}
segments:
  - from: West
    to: Loop
    tracks: 1
    block: semi-automatic
    headway: 2m
    run: &times
      passenger: {forward: [10m, 0, 0], backward: [12m, 0, 0]}
      freight: {forward: [10m, 0, 0], backward: [15m, 0, 0]}
  - {from: Loop, to: East, tracks: 1, block: semi-automatic, headway: 2m, run: *times}
classes:
  passenger: {priority: 1, wait_cost: 3600, stop_cost: 100, late_cost: 0, shift_cost: 0, reject_cost: 90000}
  freight: {priority: 2, wait_cost: 1200, stop_cost: 100, late_cost: 0, shift_cost: 0, reject_cost: 50000}
trains:
  - id: 2001
    class: freight
    route: [West, Loop, East]
    anchor: {station: West, event: departure, time: 08:00, earliest: 08:00, latest: 08:00}
  - id: 102
    class: passenger
    route: [East, Loop, West]
    anchor: {station: East, event: departure, time: 08:00, earliest: 08:00, latest: 08:00}
