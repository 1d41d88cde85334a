// Modal dialogs, which are in the page only while they are open.
import { freshId, make } from "../dom";

export function button(label: string, onclick: () => void, className = ""): HTMLButtonElement {
  return make("button", { type: "button", className, onclick }, label);
}

export function openDialog(title: string, ...content: Node[]): HTMLDialogElement {
  const heading = make("h2", { id: freshId() }, title);
  const close = button("Close", () => dialog.close(), "quiet");
  const dialog = make(
    "dialog",
    { className: "sheet" },
    make("div", { className: "top" }, heading, close),
    ...content,
  );
  dialog.setAttribute("aria-labelledby", heading.id);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
