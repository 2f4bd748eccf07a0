// Where the stations stand, and what each one holds. Distances are in radii, from the map's centre.
const Stations = (() => {
  const WORLD = { width: 12, height: 10 }; // more than any screen shows, by a radius on each side

  // Mulberry32, a public-domain generator: the same seed gives the same map in every browser.
  function generator(seed) {
    return () => {
      seed = (seed + 0x6d2b79f5) | 0;
      let bits = Math.imul(seed ^ (seed >>> 15), seed | 1);
      bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
      return (((bits ^ (bits >>> 14)) >>> 0) + 0.5) / 2 ** 32;
    };
  }

  // A Poisson process, built one station at a time, so that a higher density only adds stations.
  // Each keeps the number u with which it draws its cache.
  function scatter(tier, density, seed) {
    const random = generator(2 * seed + tier);
    const gap = () => -Math.log(random()) / (WORLD.width * WORLD.height);
    const stations = [];
    for (let reached = gap(); reached < density; reached += gap()) {
      const x = (random() - 0.5) * WORLD.width;
      const y = (random() - 0.5) * WORLD.height;
      stations.push({ tier, x, y, u: random() });
    }
    return stations;
  }

  function onMap({ macro_density, small_density, seed }, user) {
    const stations = [...scatter(0, macro_density, seed), ...scatter(1, small_density, seed)];
    const covers = ({ x, y }) => Math.hypot(x - user.x, y - user.y) <= 1;
    return stations.map((station) => ({ ...station, inReach: covers(station) }));
  }

  // M-or-none: one user's macro stations, topped up to M by small ones unless there are none.
  function ofOneUser({ macro_density, m, seed }) {
    const macro = scatter(0, macro_density, seed).filter(({ x, y }) => Math.hypot(x, y) <= 1);
    const random = generator(2 * seed + 1);
    const draws = Array.from({ length: macro.length > 0 ? m : 0 }, random);
    const small = draws.slice(macro.length).map((u) => ({ tier: 1, u }));
    return [...macro, ...small].map(({ tier, u }) => ({ tier, u, inReach: true }));
  }

  // Returns each station's tier, place (if the model has places), files, and whether it is in reach.
  function build(settings, shares, user) {
    const stations = settings.model === "poisson" ? onMap(settings, user) : ofOneUser(settings);
    return stations.map((station) => ({ ...station, files: Solver.filesAt(shares[station.tier], station.u) }));
  }

  return { build };
})();
