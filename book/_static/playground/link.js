// The settings as a link's anchor, such as #model=m-or-none&m=5&macro=optimal.
// The form's inputs say which settings exist, and which values they allow.
const Link = (() => {
  // Any other anchor is a heading's. With none at all, every setting has its default.
  const holdsSettings = (hash) => hash === "" || hash.includes("=");
  const quoted = (text) => `“${text.length > 30 ? `${text.slice(0, 30)}…` : text}”`;

  const write = (form) => `#${new URLSearchParams(new FormData(form))}`;

  // Sets one input as nearly as it can. Returns a sentence if that is not what was asked for.
  function set(form, name, wanted) {
    if (!new FormData(form).has(name)) return `The link sets ${quoted(name)}, which is not a setting here.`;
    const input = form.elements[name];
    if (input.type === "range") {
      const number = wanted.trim() ? Number(wanted) : NaN;
      if (!Number.isNaN(number)) input.value = Math.min(Math.max(number, input.min), input.max);
      if (input.valueAsNumber === number) return "";
    } else {
      input.value = wanted; // radio buttons ignore a value that none of them has
      if (input.value === wanted) return "";
    }
    return `The link asks for ${name} = ${quoted(wanted)}, and the page uses ${input.value}.`;
  }

  // Sets the whole form from an anchor. Returns a note on the wishes that it cannot meet.
  function read(form, hash) {
    form.reset();
    const notes = [...new URLSearchParams(hash.slice(1))].map(([name, wanted]) => set(form, name, wanted));
    return notes.filter(Boolean).join(" ");
  }

  return { holdsSettings, write, read };
})();
