/** The animation from one result's glyphs to the next's. */

/** @import { Glyph } from "./glyphs.js" */
/** @import { Group, Grouping } from "./state.js" */
import { fill, svg } from "../dom.js";
import { fractionAt, fractionsOf } from "./fractions.js";
import { densityColor } from "./glyphs.js";

const DURATION_MS = 1300;

/**
 * @param {() => ((group: Group) => Glyph) | null} glyphPlacer called per step, as the view moves
 */
export function createMorph(glyphPlacer) {
  const element = svg("g", { class: "fractions" });
  let request = 0;

  function stop() {
    cancelAnimationFrame(request);
    fill(element);
  }

  /**
   * @param {Grouping} before
   * @param {Grouping} after
   */
  function play(before, after) {
    stop();
    const fractions = fractionsOf(before, after);
    const circles = fractions.map(() => svg("circle"));
    const began = performance.now();
    function step() {
      const time = (performance.now() - began) / DURATION_MS;
      const place = glyphPlacer();
      if (time >= 1 || !place) return stop();
      for (const [at, circle] of circles.entries()) {
        const { x, y, radius, density, outlier } = fractionAt(fractions[at], place, time);
        circle.setAttribute("transform", `translate(${x} ${y})`);
        circle.setAttribute("r", String(radius));
        circle.setAttribute("fill", densityColor(density));
        circle.setAttribute("class", outlier ? "disc hollow" : "disc");
      }
      request = requestAnimationFrame(step);
    }
    fill(element, ...circles);
    step();
  }
  return { element, play, stop };
}
