// Each method of auto, each kind of event and each question gives in Chromium the bits of release 0.2.0's command line.
import { test } from "node:test";
import { serve } from "./harness.mjs";
import { HOST, keepTheirBits } from "./pinned.mjs";

const site = await serve({ pages: { "host.html": HOST } });

test("version 2 links keep their bits", (t) => keepTheirBits(t, `${site.url}host.html`, "v2"));
