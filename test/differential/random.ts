/** A small seeded generator: the same seed always gives the same choices. */
export function random(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const below = (limit: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
  for (let turn = 0; turn < 4; turn++) below(1);
  return {
    below,
    chance: (percent: number) => below(100) < percent,
    pick: (choices) => choices[below(choices.length)],
    times: (least: number, most: number, make) =>
      Array.from({ length: least + below(most - least + 1) }, (_, at) => make(at)),
  };
}
