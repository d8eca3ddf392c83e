/** build/element.js, the npm package's `ergolab/element`: importing it defines `<ergo-lab>`. */
import { defineElement } from "./element";

export type { ErgoLabElement, ErgoLabFailure, ErgoLabState } from "./types.js";

defineElement(() => import("./runtime"));
