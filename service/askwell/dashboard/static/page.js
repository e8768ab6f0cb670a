// What every page starts.

import { enhanceForms } from "./forms.js";
import { keepFresh } from "./live.js";
import { drawPlots, localiseTimes } from "./plots.js";

localiseTimes(document);
enhanceForms();
if (document.querySelector("main").dataset.revision) keepFresh();
drawPlots();
