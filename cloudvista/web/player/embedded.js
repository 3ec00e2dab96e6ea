/** The player on its own, in a page that carries its frames as gzip in base64. */

/** @import { Quality } from "./frames/quality.js" */
import { Store } from "../store.js";
import { Reel } from "./frames/buffer.js";
import { measureFrame } from "./frames/quality.js";
import { openStream, unpack } from "./frames/stream.js";
import { createPlayer } from "./player.js";
import { playerState } from "./state.js";
import { createThemeSwitch } from "./theme.js";
import { thumbnailFrames } from "./timeline/thumbnails.js";

const BUSY_MS = 8; // between pauses that let the tour play

const store = new Store(playerState());
document.body.append(createPlayer(store, { actions: [createThemeSwitch(store)] }));

const text = atob(document.getElementById("frames")?.textContent ?? "");
const bytes = new Uint8Array(text.length);
for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
const { opening, frames } = await openStream(
  new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")),
);

const reel = new Reel({ length: opening.frames, preview: opening.approximate });
store.set({ reel });
for await (const frame of frames) {
  // A saved page may hold a later part of its batch.
  reel.add(opening, { ...frame, frame: reel.frames.size });
  store.set({ arrivals: reel.frames.size });
}

const { start, stride } = thumbnailFrames(reel.length);
const chosen = [...reel.frames.keys()].filter((index) => index % stride === start);
store.set({ thumbnails: chosen.flatMap((index) => reel.at(index) ?? []) });

/** @type {Quality} */
const quality = { coverage: [], purity: opening.classes && [], out_of_area: [] };
let restedAt = performance.now();
for (const frame of reel.frames.values()) {
  const { coverage, purity, out_of_area } = measureFrame(unpack(frame));
  quality.coverage.push(coverage);
  quality.purity?.push(purity);
  quality.out_of_area.push(out_of_area);
  if (performance.now() - restedAt < BUSY_MS) continue;
  await new Promise((resolve) => setTimeout(resolve));
  restedAt = performance.now();
}
store.set({ quality });
