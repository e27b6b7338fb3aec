/** @import { Place, Screen } from "./data.js" */
import { BoardScreen } from "./board.js";
import { ReviewScreen } from "./review.js";
import { TurnScreen } from "./turn.js";

/** @param {Place} place @returns {Screen} */
export function screenAt({ instance, session, view, step, file }) {
  if (!instance) return new BoardScreen();
  if (view === "diff") return new ReviewScreen({ instance, session, view, step, message_limit: 1 }, file);
  if (view === "changes") return new ReviewScreen({ instance, session, view });
  return new TurnScreen({ instance, session });
}
