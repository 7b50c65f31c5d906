// Gives React a document. `fetch` and its kin stay Node's own.
import { Window } from "happy-dom";

const window = new Window({ url: "http://localhost" });
Object.assign(globalThis, { window, document: window.document, IS_REACT_ACT_ENVIRONMENT: true });
// Node 20 has none.
if (!("navigator" in globalThis)) Object.assign(globalThis, { navigator: window.navigator });
