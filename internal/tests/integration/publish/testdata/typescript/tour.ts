import createClient from "openapi-fetch";
import type { components, paths } from "./api.js";

function must<T>(result: { data?: T; error?: unknown }): T {
  if (result.data === undefined) throw new Error(JSON.stringify(result.error));
  return result.data;
}

// tour calls the server, and prints what it gets.
export async function tour(baseUrl: string) {
  const client = createClient<paths>({
    baseUrl,
    headers: { Authorization: "Bearer secret" },
    querySerializer: { array: { style: "form", explode: false } }, // ?state=open,done
  });

  const tasks = must(await client.POST("/tasks", {
    body: [
      { title: "Water", state: "open", rank: "high", cost: "1.50", due: "2025-03-01T10:00:00Z" },
      { title: "Sow", state: "done" },
      { title: "Weed", state: "dropped" },
    ],
  }));
  console.log(`created ${tasks.length}:`, tasks[0].title, tasks[0].state, tasks[0].rank, tasks[0].cost);

  const params = { path: { task: tasks[0].id } };
  const renamed = must(await client.PATCH("/tasks/{task}", { params, body: { title: "Water well" } }));
  console.log("kept the date:", renamed.title, renamed.due?.slice(0, 4));
  const cleared = must(await client.PATCH("/tasks/{task}", { params, body: { due: null } }));
  console.log(`cleared the date: ${cleared.title} ${cleared.due === null}`);

  const listed = await client.GET("/tasks", { params: { query: { state: ["open", "done"] } } });
  const states: ("open" | "done" | "dropped")[] = must(listed).rows.map((task) => task.state);
  console.log(`filtered: [${states.sort().join(" ")}] by ${new URL(listed.response.url).search.slice(1)}`);

  const month = must(await client.GET("/months/{year}/{month}", { params: { path: { year: "2025", month: "03" } } }));
  console.log(`month: ${month.year} ${month.month}`);

  const uploaded = await client.POST("/tasks/{task}/files", {
    params,
    body: { file: new File(["hello"], "note.txt"), caption: { text: "A note" } },
    bodySerializer(body) {
      const form = new FormData();
      form.set("file", body.file);
      form.set("caption", JSON.stringify(body.caption));
      return form;
    },
  });
  const receipt = must(uploaded);
  console.log("uploaded:", receipt.name, receipt.content, receipt.caption);

  const refused = await client.POST("/tasks", { body: [{ title: " ", state: "open" }] });
  console.log(`refused: ${refused.error?.status} ${refused.error?.errors?.[0].field}`);
  const missing = await client.PATCH("/tasks/{task}", { params: { path: { task: crypto.randomUUID() } }, body: {} });
  console.log(`missing: ${missing.error?.status} ${missing.error?.detail}`);
}

// The compiler checks the rest.

// @ts-expect-error: the enum lacks it
export const paused: components["schemas"]["State"] = "paused";

export function lives(pet: components["schemas"]["Pet"]): number {
  return pet.kind === "cat" ? pet.lives : 1;
}
