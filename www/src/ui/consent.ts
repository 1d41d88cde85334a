// Asking before a file is fetched from another site.
import { make } from "../dom";
import { button, openDialog } from "./dialog";

export function askToFetch({ host }: URL, signal: AbortSignal): Promise<boolean> {
  const dialog = openDialog(
    "Fetch this scene?",
    make("p", {}, "This link names a file on ", make("strong", { className: "host" }, host), "."),
    make("p", { className: "help" }, "That site will see your IP address. No cookies or referrer are sent."),
    make(
      "div",
      { className: "buttons" },
      button("Fetch the file", () => dialog.close("agreed"), "primary"),
      button("Cancel", () => dialog.close()),
    ),
  );
  signal.addEventListener("abort", () => dialog.close());
  return new Promise((answer) =>
    dialog.addEventListener("close", () => answer(dialog.returnValue === "agreed")),
  );
}
