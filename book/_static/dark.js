// Pictures are drawn once, on white. This returns one in colours for the dark theme.
//
// Any colour is a mix of a pure hue, white and black. We keep the hue, and put the dark page in
// place of the white and light ink in place of the black. A filter that inverts brightness would
// turn orange, which is bright, into brown.
function inDarkColours(svg) {
  const PAGE = 18; // the theme's background and our ink, both grey, out of 255
  const INK = 228;

  function recolour(code) {
    const channels = [1, 3, 5].map((at) => parseInt(code.slice(at, at + 2), 16) / 255);
    const white = Math.min(...channels);
    const black = 1 - Math.max(...channels);
    const hue = 1 - white - black;
    // A faint tint is harder to see on a dark page, so the hue takes over some of the white.
    const extra = white * hue ** 0.55 * 0.75;
    // A muted colour, which has both white and black, would stay dim. It gets more ink.
    const lift = Math.min(white - extra, black) * Math.sqrt(hue);
    const grey = PAGE * (white - extra - lift) + INK * (black + lift);
    const mixed = channels.map((channel) => {
      const pure = hue > 0.001 ? (channel - white) / hue : 0;
      return 255 * pure * (hue + extra) + grey;
    });
    return "#" + mixed.map((value) => Math.round(value).toString(16).padStart(2, "0")).join("");
  }

  // For the same reason, a fill that is mostly opaque becomes more so.
  const strengthen = (opacity) => opacity + opacity ** 2 * (1 - opacity);

  return svg
    .replace("<svg ", '<svg fill="#000000" ') // the colour of whatever names none
    .replace(/#[0-9a-f]{6}\b/g, recolour)
    .replace(/opacity: ([\d.]+)/g, (_, opacity) => `opacity: ${strengthen(Number(opacity))}`);
}
