/**
 * Runs in a page: pastes an XPPAUT model into an element with an editor, which makes it load the
 * analysis module. Resolves to "translated", or to the failure that the lab shows.
 */
export async function pasteXppaut(lab) {
  let failure;
  lab.addEventListener("ergolab-error", ({ detail }) => {
    failure = detail.message;
  });
  await lab.pause();
  const paste = new Event("paste", { bubbles: true });
  paste.clipboardData = { getData: () => "par a=1\nx'=-a*x+w\nwiener w" };
  lab.shadowRoot.querySelector(".lab").dispatchEvent(paste);
  while (!failure && !(await lab.getLink()).includes("text=")) await new Promise((resolve) => setTimeout(resolve, 200));
  return failure ?? "translated";
}
