const entries = document.querySelector("#entries");
const status = document.querySelector("#status");
const dates = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
let feed;

function showLocally(time) {
  time.textContent = dates.format(new Date(time.dateTime));
}

// What a visitor wrote is only ever set as text, never as markup.
function render(entry) {
  const item = document.querySelector("#blank").content.firstElementChild.cloneNode(true);
  item.dataset.id = entry.id;
  item.querySelector(".name").textContent = entry.name;
  item.querySelector(".member").hidden = !entry.member;
  item.querySelector(".message").textContent = entry.message;
  item.querySelector("time").dateTime = entry.signed;
  showLocally(item.querySelector("time"));
  if (entry.picture) {
    item.prepend(Object.assign(new Image(), { src: entry.picture, alt: `A picture from ${entry.name}` }));
  }
  item.classList.add("new");
  return item;
}

// An entry may be on the page already, and two that were signed at once may be announced in either order.
function add(entry) {
  const next = [...entries.children].find((item) => Number(item.dataset.id) <= entry.id) ?? null;
  if (Number(next?.dataset.id) !== entry.id) entries.insertBefore(render(entry), next);
}

function showStatus(isLive) {
  status.textContent = isLive ? "Live" : "Reconnecting";
  status.classList.toggle("live", isLive);
}

function follow(url) {
  entries.querySelectorAll("time").forEach(showLocally);
  feed = new EventSource(url);
  feed.addEventListener("entry", (event) => add(JSON.parse(event.data)));
  feed.addEventListener("missed", startOver);
  feed.addEventListener("open", () => showStatus(true));
  feed.addEventListener("error", () => {
    showStatus(false);
    // EventSource reconnects by itself, except after an answer such as a proxy's 502.
    if (feed.readyState === EventSource.CLOSED) setTimeout(startOver, 3000);
  });
}

// Only the list is loaded anew, so the form keeps what the visitor is typing.
async function startOver() {
  feed.close();
  showStatus(false);
  try {
    const response = await fetch(entries.dataset.source, { cache: "no-store" });
    if (!response.ok) throw new Error(response.statusText);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("#entries");
    entries.replaceChildren(...fresh.children);
    feed.close(); // in case another start has overtaken this one
    follow(fresh.dataset.feed);
  } catch {
    setTimeout(startOver, 3000);
  }
}

follow(entries.dataset.feed);

// A browser has only six connections to a host, so a page that is left gives its own back.
addEventListener("pagehide", () => feed.close());
addEventListener("pageshow", (event) => event.persisted && startOver());
