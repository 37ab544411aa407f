// What the library sends. Each type mirrors the Rust struct of the same name in src/output.

/** Shares of the domain's width and height from its bottom left, or pixels from the map's top left. */
type Xy = [number, number];
type Thing = "start" | "target" | "site" | "obstacle";
type Control = "speed" | "deadline" | "departure" | "rate";
type Question = "route" | "fastest" | "game";

interface Places {
  geographic: boolean;
  min: number[];
  max: number[];
  aspect: number;
  time_unit: string;
  speed_unit: string;
  rate_unit: string;
  target: Xy[];
  obstacles: Xy[][][];
}

interface Marker {
  thing: Thing;
  index: number;
  name: string;
  at: Xy;
}

interface Sea {
  span: number;
  frames: number;
  levels: number[];
  size: Xy;
  current: string;
  strongest: string | null;
  has_shoals: boolean;
  land_size: Xy;
  land: number[];
  coast: Xy[][];
  isobaths: { label: string; lines: Xy[][] }[];
}

interface Sensing {
  weight_name: string;
  weights: number[];
  levels: number;
  size: Xy;
  shade: string;
  range: string | null;
}

interface Voyage {
  name: string;
  probability: number | null;
  t: number[];
  at: Xy[];
  variance: number[];
  rate: number[];
  depth: number[];
  floor: number[];
}

interface Outcome {
  title: string;
  departure: string | number | null;
  delay: number;
  sensing: number;
  routes: Voyage[];
}

interface Overview {
  across: string;
  logarithmic: boolean;
  points: { x: number | null; label: string; outcome: number | null }[];
  panels: { title: string; lines: { name: string; values: (number | null)[] }[] }[];
}

type Block = { label: string; text: string } | { rows: string[][] };

interface Story {
  headline: string;
  incomplete: boolean;
  doubts: string[];
  warnings: string[];
  summary: Block[];
  overview: Overview | null;
  outcomes: Outcome[];
  chosen: number | null;
  sensing: Sensing[];
}

interface Scene {
  places: Places;
  markers: Marker[];
  sea: Sea;
  story: Story | null;
}

type Edit =
  | { action: "move"; thing: Thing; index: number; at: Xy }
  | { action: "add"; thing: Thing; at: Xy }
  | { action: "remove"; thing: Thing; index: number }
  | { action: "set"; control: Control; text: string };

interface Fault {
  message: string;
  cause: { thing: Thing; index: number } | { control: Control } | null;
}

interface Download {
  name: string;
  text: string;
}

interface Reply {
  markers: Marker[];
  controls: [Control, string][];
  places: Places | null;
  sea: [string, Sea] | null;
  story: Story | null;
  fault: Fault | null;
  scenario_file: Download | null;
  route_file: Download | null;
}
