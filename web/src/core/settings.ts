// Written from internal/settings/table.go by: go test ./internal/settings -update

/** What to run. Only `model` is required: the rest default to the built-in model's or the scheme's choice. */
export interface Experiment {
  /** The name of a built-in model, or model text. */
  model: string;
  /** How to step. A built-in model may have a scheme of its own; otherwise it is auto. */
  scheme?: string;
  /** How auto estimates, in place of its own choice. It is explicit, implicit, baoab, linear-flow, plain-noise, controlled or stratified. */
  method?: string;
  /** The first step of the schedule γ₀ n^(−p). It is above 0. */
  gamma0?: number;
  /** The exponent of the schedule γ₀ n^(−p). It is from 0 to 1. */
  p?: number;
  /** What a state weighs in an average: n^(−q) for schedule, or the step actually taken. It is schedule or step. */
  weights?: string;
  /** The exponent of the weights n^(−q). Unless given, it follows p. It is from -4 to 1. */
  q?: number;
  /** The limit on a step: model, natural, monotone, hamiltonian, scaled, none, or an expression such as 2*V / max(drift2, 1). */
  cap?: string;
  /** The δ of the monotone, Hamiltonian and scaled caps. It is above 0. */
  delta?: number;
  /** The step of a constant-step scheme, such as 0.01 or 2^-6. It is above 0. */
  h?: number;
  /** The simulated time that a constant-step scheme runs for. It is above 0. */
  time?: number;
  /** The length of each chain. With a tolerance it is the most to take. It is from 1 to 1e15. */
  steps?: number;
  /** The first steps, which averages and histograms leave out. It is from 0 to 1e15. */
  burn?: number;
  /** Stop once each interval's half-width is this fraction of its mean, such as 0.01. It is between 0 and 1. */
  tolerance?: number;
  /** The number of independent paths. It is from 1 to 1e5. */
  chains?: number;
  /** The same seed gives the same numbers everywhere. It is from 0 to 2^53. The default is 1. */
  seed?: number;
  /** The law of the random kicks. It is gaussian, sign or three-point. The default is gaussian. */
  noise?: string;
  /** The average along each chain, or the mean of the ensemble of chains at the last step. It is average or ensemble. The default is average. */
  estimator?: string;
  /** Whether the chains start apart, as they do under auto, or all at the model's start. It is apart or same. */
  starts?: string;
  /** A Lyapunov function, in place of the model's. */
  lyapunov?: string;
  /** Also average V and the residuals 𝒜f, which tend to 0, and so check a run without its answer. */
  residuals?: boolean;
  /** Up to three states whose joint histograms are kept. */
  axes?: string[];
  /** The value of a parameter. */
  set?: Record<string, number>;
  /** The starting value of a state. */
  start?: Record<string, number>;
  /** The spread of a state, in place of the one that auto finds. It is above 0. */
  scale?: Record<string, number>;
  /** The range of the histogram of a state or an observable. */
  range?: Record<string, [number, number]>;
  /** How many threads may step at once. It never changes a result. It is from 1 to 1024. */
  workers?: number;
}

/** The settings in links that take one value, and those that take a value for each name. */
export const PLAIN_SETTINGS: readonly string[] = ["model","scheme","method","gamma0","p","weights","q","cap","delta","h","time","steps","burn","tolerance","chains","seed","noise","estimator","starts","lyapunov","residuals","axes"];
export const SETTINGS_BY_NAME: readonly string[] = ["set","start","scale","range"];

/** The settings that only the schemes which list them read. */
export const STEP_SETTINGS = ["method","gamma0","p","weights","q","cap","delta","h","time"] as const;

/** A setting's field in the settings panel. */
export interface SettingField {
  name: keyof Experiment;
  type: "number" | "whole" | "text";
  shelf: "front" | "more";
  label: string;
  help: string;
  /** The engine would read 0 as "not set". */
  nonzero?: boolean;
  choices?: [value: string, label: string][];
}

export const SETTING_FIELDS: readonly SettingField[] = [
  { name: "method", type: "text", shelf: "more", label: "Method", help: "How auto estimates, in place of its own choice.", choices: [["explicit","explicit"],["implicit","implicit"],["baoab","BAOAB"],["linear-flow","linear flow"],["plain-noise","plain noise"],["controlled","controlled"],["stratified","stratified"]] },
  { name: "gamma0", type: "number", shelf: "front", label: "First step γ₀", help: "The first step of the schedule γ₀ n^(−p).", nonzero: true },
  { name: "p", type: "number", shelf: "more", label: "Step exponent p", help: "The exponent of the schedule γ₀ n^(−p)." },
  { name: "weights", type: "text", shelf: "more", label: "Weights", help: "What a state weighs in an average: n^(−q) for schedule, or the step actually taken.", choices: [["schedule","schedule"],["step","step taken"]] },
  { name: "q", type: "number", shelf: "more", label: "Weight exponent q", help: "The exponent of the weights n^(−q). Unless given, it follows p." },
  { name: "cap", type: "text", shelf: "more", label: "Cap χ", help: "The limit on a step: model, natural, monotone, hamiltonian, scaled, none, or an expression such as 2*V / max(drift2, 1)." },
  { name: "delta", type: "number", shelf: "more", label: "Cap's δ", help: "The δ of the monotone, Hamiltonian and scaled caps.", nonzero: true },
  { name: "h", type: "number", shelf: "front", label: "Step h", help: "The step of a constant-step scheme, such as 0.01 or 2^-6.", nonzero: true },
  { name: "time", type: "number", shelf: "front", label: "Time T", help: "The simulated time that a constant-step scheme runs for.", nonzero: true },
  { name: "steps", type: "whole", shelf: "front", label: "Steps", help: "The length of each chain. With a tolerance it is the most to take.", nonzero: true },
  { name: "burn", type: "whole", shelf: "more", label: "Steps left out", help: "The first steps, which averages and histograms leave out." },
  { name: "tolerance", type: "number", shelf: "more", label: "Tolerance", help: "Stop once each interval's half-width is this fraction of its mean, such as 0.01.", nonzero: true },
  { name: "chains", type: "whole", shelf: "front", label: "Chains", help: "The number of independent paths.", nonzero: true },
  { name: "seed", type: "whole", shelf: "more", label: "Seed", help: "The same seed gives the same numbers everywhere." },
  { name: "noise", type: "text", shelf: "more", label: "Noise", help: "The law of the random kicks.", choices: [["gaussian","Gaussian"],["sign","±1"],["three-point","three-point"]] },
  { name: "estimator", type: "text", shelf: "more", label: "Estimator", help: "The average along each chain, or the mean of the ensemble of chains at the last step.", choices: [["average","average"],["ensemble","ensemble"]] },
  { name: "starts", type: "text", shelf: "more", label: "Chains start", help: "Whether the chains start apart, as they do under auto, or all at the model's start.", choices: [["apart","apart"],["same","together"]] },
  { name: "lyapunov", type: "text", shelf: "more", label: "Lyapunov function V", help: "A Lyapunov function, in place of the model's." },
];
