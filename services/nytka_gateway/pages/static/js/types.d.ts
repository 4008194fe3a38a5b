// These types are global, so that JSDoc comments can name them without an import.

// The API's types. `npm run types` generates them from schemas/openapi.json.

type Schemas = import("nytka-api").components["schemas"];

type AffectedTrain = Schemas["AffectedTrain"];
type ApiKey = Schemas["KeyView"];
type AuditEntry = Schemas["AuditEntry"];
type Calculation = Schemas["CalculationView"];
type Call = Schemas["Call"];
type Capacity = Schemas["Capacity"];
type Carrier = Schemas["CarrierView"];
type CatalogueItem = Schemas["CatalogueItem"];
type Closure = Schemas["Closure"];
type Comparison = Schemas["Comparison"];
type DelayCause = Schemas["DelayCause"];
type Duty = Schemas["Duty"];
type Entry = Schemas["Entry"];
type Fault = Schemas["Fault"];
type FieldError = Schemas["FieldError"];
type FlowPlan = Schemas["FlowPlan"];
type FlowVariant = Schemas["FlowVariant"];
type GraphData = Schemas["GraphData"];
type IssueReport = Schemas["IssueReport"];
type MatrixElement = Schemas["MatrixElement"];
type Network = Schemas["Scenario"];
type PathCheck = Schemas["PathCheck"];
type Principal = Schemas["Principal"];
type Punctuality = Schemas["Punctuality"];
type Revision = Schemas["Revision"];
type Roster = Schemas["Roster"];
type Segment = Schemas["Segment"];
type SpeedProfile = Schemas["SpeedProfile"];
type Station = Schemas["Station"];
type Study = Schemas["Study"];
type SweepStep = Schemas["SweepStep"];
type Timetable = Schemas["TimetableView"];
type Train = Schemas["Train"];
type TrainLimits = Schemas["TrainLimits"];
type TrainPath = Schemas["Path"];
type User = Schemas["UserView"];
type Wait = Schemas["Wait"];

type Direction = keyof Schemas["RunTimes"];
type OperatingDays = Pick<Train, "days" | "dates" | "except_dates">;

// These responses have every field, including those with default values, which the document marks as optional.
type Build = Required<Schemas["Build"]>;
type PathRequest = Required<Schemas["RequestView"]>;
type Simulation = Required<Schemas["Simulation"]>;

/** The OpenAPI document leaves an event's data untyped, so the fields that the pages read are listed here. */
type FeedEvent = Omit<Schemas["FeedEvent"], "data"> & {
  data: { timetable: string; request?: string; news?: string; reason?: string };
};

// The pages' types.

/** This is the content of an element. False, null and undefined are left out, so a condition can stand in a list. */
type Child = Node | string | number | false | null | undefined | Child[];
type StringMap = Record<string, string>;
type SelectOption = [value: string, label: string];
type Point = [x: number, y: number];

/** The router passes this to the page that it opens. */
interface PageContext {
  user: Principal;
  timetable: Timetable;
  /** This is the timetable's path in the API, as in "timetables/ID". */
  base: string;
  query: URLSearchParams;
  /** This is aborted when the user leaves the page. */
  signal: AbortSignal;
}
type Page = (context: PageContext) => Promise<Child>;

// The graph's types. Times are seconds on the day shown. Positions run from 0 at the top of the line to 1 at its bottom.

interface LineStyle {
  colour: string;
  width: number;
  dash?: number[];
  /** This is the colour of a wider line that is painted underneath. */
  halo?: string;
}

/** A thread is one stretch of a train's path, as it is drawn for one day. */
interface Thread {
  train: string;
  label: string;
  style: LineStyle;
  calls: Call[];
  /** These seconds are added to each time, to move the thread to its day. */
  offset: number;
  /** Each call has two points: its arrival at an even index, and its departure at the next. */
  times: Float64Array;
  positions: Float64Array;
  /** The thread is drawn only up to this time. */
  until?: number;
}

/** A marked area is the times and positions that a closure or a conflict covers. */
interface MarkedArea {
  since: number;
  until: number;
  top: number;
  bottom: number;
  label: string;
}

/** A scene is everything that the graph draws on its grid. */
interface Scene {
  threads: Thread[];
  foreground: Thread[];
  background: Thread[];
  closures: MarkedArea[];
  conflicts: MarkedArea[];
  /** When this is set, `threads` are faded so that the foreground stands out. */
  dimmed: boolean;
  /** This train is left out of `threads`, because its draft path is drawn instead. */
  hiddenTrain?: string;
}

/** A hit is the thread under the pointer, with the call that is nearest to the pointer. */
interface Hit {
  thread: Thread;
  call: Call;
  atStation: boolean;
}

/** A page returns this to take over a drag on the graph. */
interface Drag {
  move(time: number, position: number): void;
  end(): void;
}
