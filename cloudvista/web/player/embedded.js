/** The player on its own, in a page that carries its frames as gzip in base64. */

import { Store } from "../store.js";
import { createPlayer } from "./player.js";
import { loadFrames, playerState } from "./state.js";

const store = new Store(playerState());
document.body.append(createPlayer(store));

const text = atob(document.getElementById("frames")?.textContent ?? "");
const bytes = new Uint8Array(text.length);
for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
await loadFrames(store, new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
