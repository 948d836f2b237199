// followAll opens each URL until the event "end", and returns the events that each stream has shown.
async function followAll(EventSource, urls) {
  const follow = url => new Promise(resolve => {
    const source = new EventSource(url);
    const shown = [];
    const finish = () => {
      source.close();
      resolve(shown);
    };
    source.addEventListener("message", event => shown.push(event.data));
    source.addEventListener("said", event => shown.push(event.data));
    source.addEventListener("missed", () => shown.push("(missed)"));
    source.addEventListener("end", finish);
    source.addEventListener("error", () => {
      if (source.readyState === EventSource.CLOSED) {
        shown.push("(gave up)");
        finish();
      }
    });
  });

  // No stream waits for another, so a browser's six connections only make the rest queue.
  const results = [];
  let next = 0;
  const work = async () => {
    while (next < urls.length) {
      const index = next++;
      results[index] = await follow(urls[index]);
    }
  };
  await Promise.all(Array.from({length: 32}, work));
  return JSON.stringify(results);
}
