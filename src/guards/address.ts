import { isIPv4, isIPv6 } from "node:net";

/** The eight groups of an IPv6 address. `URL` writes an IPv4 tail in hexadecimal. */
function groupsOf(address: string): number[] {
  const [head = [], tail = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split("::")
    .map((half) => half.split(":").filter(Boolean));
  return [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail].map((group) =>
    Number.parseInt(group, 16),
  );
}

/** One key for each address, however it is spelled, and none for other text. An IPv6 client usually owns a whole /64. */
export function addressKey(ip = ""): string | undefined {
  // Some proxies add the port, which changes with every connection.
  const [address = ""] = (/^\[([^\]]+)\](?::\d+)?$/.exec(ip)?.[1] ?? /^([\d.]+):\d+$/.exec(ip)?.[1] ?? ip).split("%");
  if (!isIPv6(address)) return isIPv4(address) ? address : undefined;
  const groups = groupsOf(address);
  if (groups.slice(0, 6).join() === "0,0,0,0,0,65535")
    return groups
      .slice(6)
      .flatMap((group) => [group >> 8, group & 255])
      .join(".");
  return `${groups
    .slice(0, 4)
    .map((group) => group.toString(16))
    .join(":")}::/64`;
}
