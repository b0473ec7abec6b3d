/** @import { Check } from "./types.js" */
/** @import { Tone } from "./widgets.js" */
import { ApiError, get } from "./api.js";
import { h } from "./dom.js";
import { draftChanged } from "./draft.js";
import { labelled } from "./forms.js";
import { button, folded, messageOf, note } from "./widgets.js";

/**
 * @param {string} from
 * @param {string} to
 * @returns {Promise<{tone: Tone, text: string, detail?: string}>}
 */
async function verdictOn(from, to) {
  try {
    /** @type {Check} */
    const { verdict, advice = "", steps } = await get("/check", { query: { from, to } });
    if (verdict === "yes") return { tone: "good", text: "Reachable and trusted" };
    return { tone: verdict === "no" ? "bad" : "wait", text: advice, detail: steps.at(-1)?.detail };
  } catch (error) {
    return error instanceof ApiError && error.reason === "invalid_address"
      ? { tone: "bad", text: "This is not an address. Write it as name@direct.example.org." }
      : { tone: "wait", text: `It could not be checked. ${messageOf(error)}` };
  }
}

/** Finds the addresses in typed or pasted text, where a name may precede one in angle brackets. */
function addressesIn(/** @type {string} */ entered) {
  const text = entered.replace(/"[^"]*"(?=\s*<)/g, "");
  const found = text.toLowerCase().match(/[^\s,;<>]+@[^\s,;<>]*/g);
  const rest = text.replace(/[^,;<>@]*<[^<>]*@[^<>]*>|[^\s,;<>]+@[^\s,;<>]*/g, " ").split(/[,;]/);
  // Text that is not an address is kept too, so that no recipient is dropped unnoticed.
  return [...(found ?? []), ...rest.map((words) => words.trim()).filter(Boolean)];
}

/**
 * A field whose addresses are checked as they are entered.
 * @param {string} label
 * @param {string[]} addresses The list of addresses, which the field changes in place.
 * @param {() => string} sender
 * @param {HTMLDataListElement} suggestions
 */
export function recipientField(label, addresses, sender, suggestions) {
  const input = h("input", {
    list: suggestions.id,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    inputmode: "email",
    placeholder: "Add a Direct address",
  });
  const list = h("ul", { class: "chosen", "aria-label": `${label} recipients` });

  /** @param {string} address */
  async function show(address) {
    const item = h("li");
    const remove = button(
      "",
      () => {
        addresses.splice(addresses.indexOf(address), 1);
        draftChanged();
        item.remove();
        input.focus();
      },
      { icon: "close", look: "quiet", name: `Remove ${address}` },
    );
    /** @type {(verdict: Awaited<ReturnType<typeof verdictOn>>) => void} */
    const draw = ({ tone, text, detail }) => {
      const drawn = note(
        tone,
        h("strong", {}, address),
        " ",
        h("span", { class: "small" }, text),
        detail && folded("Details", detail),
      );
      item.className = drawn.className;
      while (item.firstChild !== remove) item.firstChild?.remove();
      item.prepend(...drawn.childNodes);
    };
    item.append(remove);
    list.append(item);
    draw({ tone: "plain", text: "Checking…" });
    draw(await verdictOn(sender(), address));
  }

  function commit() {
    for (const address of addressesIn(input.value)) {
      if (addresses.includes(address)) continue;
      addresses.push(address);
      draftChanged();
      show(address);
    }
    input.value = "";
  }

  function checkAll() {
    list.replaceChildren();
    addresses.forEach(show);
  }

  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && !(/^[,;]$/.test(event.key) && input.value.includes("@"))) return;
    event.preventDefault();
    commit();
  });
  input.addEventListener("change", commit);
  checkAll();
  const element = labelled(label, input);
  element.append(h("div", { "aria-live": "polite" }, list));
  return { element, commit, checkAll, input };
}
