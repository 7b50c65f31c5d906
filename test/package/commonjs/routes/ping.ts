import { ok, route } from "routeform";

export default route({ method: "GET", path: "/ping", handler: () => ok("pong") });
