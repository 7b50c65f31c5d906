import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort, launch, until } from "./processes.js";

export interface Nginx {
  readonly url: string;
  /** Reloads with that replica marked `down`, or with none, and waits until the old worker's requests are over. */
  readonly reload: (downPort?: number) => Promise<void>;
  readonly stop: () => Promise<void>;
}

const SITE = readFileSync(new URL("../nginx.conf", import.meta.url), "utf8");

/** What a system's own nginx.conf supplies, with every file kept in one folder. */
const MAIN = `
daemon off;
pid nginx.pid;
error_log stderr notice;
events {}
http {
  access_log off;
  ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((use) => `${use}_temp_path ${use};`).join(" ")}
  include site.conf;
}`;

/** Runs the example's nginx.conf on loopback, with nothing changed but its ports. */
export async function startNginx(replicaPorts: number[]): Promise<Nginx> {
  const folder = mkdtempSync(join(tmpdir(), "conduit-nginx-"));
  const address = `127.0.0.1:${await freePort()}`;
  const configure = (downPort?: number): void => {
    const servers = replicaPorts.map((port) => `server 127.0.0.1:${port}${port === downPort ? " down" : ""}`);
    const site = SITE.replace(/server 127\.0\.0\.1:\d+/g, () => servers.shift() ?? "");
    writeFileSync(join(folder, "site.conf"), site.replace(/listen \d+/, `listen ${address}`));
  };
  writeFileSync(join(folder, "nginx.conf"), MAIN);
  configure();
  const nginx = await launch(["nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"], {}, "start worker process ");
  const retired = (): number => nginx.output().match(/worker process \d+ exited/g)?.length ?? 0;

  return {
    url: `http://${address}`,
    async reload(downPort) {
      const before = retired();
      configure(downPort);
      nginx.child.kill("SIGHUP");
      await until("nginx to reload", () => retired() > before);
    },
    async stop() {
      await nginx.stop("SIGTERM");
      rmSync(folder, { recursive: true });
    },
  };
}
