// The API's values, as far as the pages read them. A field that has its default is absent.

type Child = Node | string | number | false | null | undefined | Child[];
type Values = Record<string, string>;
type Choice = [value: string, label: string];
type Point = [x: number, y: number];

interface User {
  id: string;
  name: string;
  role: "admin" | "planner" | "carrier";
  carrier: string | null;
  classes: string[] | null;
}
interface Account {
  id: string;
  name: string;
  role: string;
  carrier: string | null;
}
interface Carrier {
  id: string;
  name: string;
  classes: string[] | null;
}
interface Timetable {
  id: string;
  name: string | null;
  state: string;
  revision: number;
  network: number;
  annual_deadline: string | null;
}
interface Visit {
  user: User;
  timetable: Timetable;
  base: string;
  query: URLSearchParams;
  signal: AbortSignal;
}
type Page = (visit: Visit) => Promise<Child>;
interface News {
  type: string;
  time: string;
  data: { timetable: string; request?: string; news?: string; state?: string; reason?: string; version?: number };
}
interface Slip {
  place: (string | number)[];
  message: string;
  line?: number;
}

interface Dated {
  days?: string | null;
  dates?: string[] | null;
  except_dates?: string[];
}
interface Track {
  id: string;
  length_m?: number;
  platform?: boolean;
  direction?: string;
  main?: boolean;
}
interface Station {
  id: string;
  name?: string;
  km?: number;
  tracks?: number | Track[];
  crossing?: number;
  non_simultaneous_arrival?: number;
  track_reuse?: number;
  yard?: boolean;
}
type Way = "forward" | "backward";
interface Segment {
  from: string;
  to: string;
  tracks: number;
  block: string;
  headway: number;
  reversible?: boolean;
  run?: Record<string, Partial<Record<Way, number[]>>>;
}
interface Section {
  id: string;
  name?: string;
  stations: string[];
}
interface Closure extends Dated {
  segment: string[];
  from: number;
  to: number;
  line?: number;
}
interface Network {
  name?: string;
  resolution?: number;
  repeats_daily?: boolean;
  period?: string[];
  stations: Station[];
  segments: Segment[];
  sections?: Section[];
  closures?: Closure[];
  classes: Record<string, { priority?: number; consist?: { locomotive: string } }>;
  locomotives?: Record<string, object>;
}
interface Anchor {
  station: string;
  event: string;
  time: number;
  earliest: number;
  latest: number;
}
interface Train extends Dated {
  id: string;
  class: string;
  route: string[];
  anchor?: Anchor;
  fixed?: number[][];
  length_m?: number;
  variant_of?: string;
  consist?: { locomotive: string; load_t: number };
}
interface Call {
  station: string;
  arrival: number;
  departure: number;
  track?: string | null;
  line?: number | null;
}
interface TrainPath {
  train: string;
  calls: Call[];
}
interface Haulage {
  max_mass_t?: number | null;
  max_length_m?: number | null;
  traction?: string[];
}
interface Entry {
  train: Train;
  path?: TrainPath;
  reason?: string;
  request?: string;
  pinned?: boolean;
  lost?: boolean;
  catalogue?: Haulage;
}
interface Fault {
  rule: string;
  trains: string[];
  place: string[];
  time: number | null;
  missing_s: number;
}
interface Overview {
  revision: number;
  network_version: number;
  network: Network;
  lines: string[][];
  entries: Entry[];
  faults: Fault[];
}
interface Wait {
  station: string;
  seconds: number;
  trains: string[];
  rules: string[];
}
interface Appraisal {
  calls: Call[];
  faults: Fault[];
  cost: Record<string, number>;
  waits: Wait[];
}
interface Shift {
  train: string;
  station: string;
  seconds: number;
}
interface Effect {
  train: string;
  request: string | null;
  path: TrainPath | null;
  shift: Shift | null;
  reason: string;
}
interface Comparison {
  added: string[];
  dropped: string[];
  moved: Shift[];
  retracked: string[];
  cost_before: number;
  cost_after: number;
}
interface Build {
  id: string;
  state: string;
  by: string;
  started_at: string;
  base: number;
  annual: boolean;
  done: number;
  cost: number | null;
  revision: number | null;
  detail: string | null;
}
interface Revision {
  revision: number;
  at: string;
  summary: string;
  by: string | null;
  changed: number;
}
interface Variant extends Dated {
  path: TrainPath | null;
  reason: string | null;
}
interface Booking {
  path: string;
  date: string;
  id: string;
}
interface PathRequest {
  id: string;
  carrier: string;
  mode: string;
  state: string;
  path: TrainPath | null;
  variants: Variant[];
  reason: string | null;
  nearest: number[];
  lost: boolean;
  expires_at: string | null;
  version: number;
  alters: string | null;
  train: Train | null;
  booking: Booking | null;
  notices: string[];
  filed_at: string;
}
interface OnSale extends Dated {
  id: string;
  train_class: string;
  limits: Haulage;
  path: TrainPath;
}

interface Share {
  value: number;
}
interface Punctuality {
  arrivals: number;
  mean_delay_s: number;
  within_3m: Share;
  within_5m: Share;
  within_15m: Share;
}
interface Hindrance {
  train: string;
  by: string | null;
  cause: string;
  station: string | null;
  time: number | null;
  seconds: number;
  led_to: Hindrance[];
}
interface Fragility {
  first: string;
  second: string;
  rule: string;
  station: string;
  time: number;
  buffer_s: number;
  saving_s: number;
}
interface Simulation {
  runs: number | null;
  arrival_delay_s: Record<string, number>;
  primary_s: number;
  knock_on_s: number;
  delay_cost: number;
  punctuality: Punctuality | null;
  by_class: Record<string, Punctuality>;
  by_train: Record<string, Punctuality>;
  tree: Hindrance[];
  fragile: Fragility[];
  late_runs: { planned: TrainPath; actual: TrainPath }[];
}
interface Load {
  trains: number;
  rejected: number;
  sectional_speed_kmh: number | null;
  knock_on_s: number;
  cost: number;
  delay_cost: number;
}
interface Capacity {
  consumption: { section: string; trains: number; share: number; limiting_segment: string[] | null }[];
  residual: {
    section: string;
    train_class: string;
    odd: number;
    even: number;
    paths: { train: Train; path: TrainPath }[];
  }[];
  sweep: { section: string; loads: Load[]; limit: number } | null;
}
interface Study {
  id: string;
  revision: number;
  kind: string;
  state: string;
  by: string | null;
  asked_at: string;
  done: number;
  detail: string | null;
  score: { punctuality: Punctuality | null } | null;
}
interface SpeedProfile {
  energy_kwh: number;
  saving_kwh: number;
  stations: { station: string; m: number }[];
  points: number[][];
}
interface Duty {
  train: string | null;
  kind: string;
  origin: string;
  target: string;
  start: number;
  end: number;
}
interface Rosters {
  period_s: number;
  locomotives: number;
  idle_s: number;
  light_km: number;
  rotations: { traction: string; locomotives: number; duties: Duty[] }[];
  savings: { train: string; seconds: number }[];
}

interface FlowVariant {
  id: string;
  name: string | null;
  year: number | null;
  version: number;
  by: string;
  at: string;
  network: number | null;
  notices: string[];
}
interface FlowElement {
  from?: string;
  via: string;
  to?: string;
  kind: string;
  trains: number;
}
interface FlowNode {
  station: string;
  renumbering?: boolean;
}
interface FlowPlan {
  nodes?: FlowNode[];
  matrix?: FlowElement[];
}
interface Assignment {
  route: string[];
  kind: string;
  paths: number;
  heavy: number;
  km: number | null;
}
interface Calculation {
  matrix: FlowElement[];
  table: {
    assignments: Assignment[];
    cuts: { route: string[]; wanted: number; kept: number; section: string[] }[];
    gaps: { node: string; message: string }[];
  };
  year: { shortfalls: { month: number; ends: string[]; wagons: number }[] } | null;
  sharing: { paths: { trains: string[]; route: string[]; days: string }[] } | null;
  groups: { trains: object[]; wagon_hours: number } | null;
}
interface IssueReport {
  issue: number;
  variant: string;
  by: string;
  at: string;
  waiting: number;
  assignments: {
    route: string[];
    kind: string;
    trains: string[];
    booked: number;
    waiting: number;
    unthreaded: { train: string; reason: string | null }[];
  }[];
}

// What the graph draws. Times are seconds on the day shown; depths run from 0 at the top of the line to 1.

interface Pen {
  colour: string;
  width: number;
  dash?: number[];
  halo?: string;
}
interface Thread {
  train: string;
  label: string;
  pen: Pen;
  calls: Call[];
  offset: number;
  times: Float64Array;
  depths: Float64Array;
  until?: number;
}
interface Patch {
  since: number;
  until: number;
  top: number;
  bottom: number;
  label: string;
}
interface Scene {
  threads: Thread[];
  over: Thread[];
  under: Thread[];
  closures: Patch[];
  conflicts: Patch[];
  dimmed: boolean;
  /** A train whose own threads are left out, while a sketch stands for it. */
  lifted?: string;
}
interface Hit {
  thread: Thread;
  call: Call;
  atStation: boolean;
}
interface Drag {
  move(time: number, depth: number): void;
  end(): void;
}
