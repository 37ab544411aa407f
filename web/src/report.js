// A report shows the one scene that it holds.

import { embeddedData, Page } from "./page.js";

new Page().show(/** @type {Scene} */ (embeddedData()));
