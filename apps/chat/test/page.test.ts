import { requireProgram } from "@rollcall/test-servers";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { serve } from "./server.js";

const executablePath = requireProgram("chromium");

describe.skipIf(!executablePath)("the page", { timeout: 60_000 }, () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  });
  afterAll(() => browser?.close());

  async function visit(url: string, nick: string, viewport = { width: 1000, height: 640 }) {
    const page = await browser.newPage({ viewport });
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.goto(url);
    await page.getByText("Connected").waitFor();
    await page.getByLabel("Nick").fill(nick);
    const visitor = {
      page,
      shows: (selector: string) =>
        expect.poll(() => page.locator(selector).allTextContents(), { timeout: 20_000 }),
      async join(room: string) {
        await page.getByLabel("Room", { exact: true }).fill(room);
        await page.getByRole("button", { name: "Join" }).click();
        await visitor.shows("#title").toEqual([room]);
      },
      async say(text: string) {
        await page.getByLabel("Message", { exact: true }).fill(text);
        await page.keyboard.press("Enter");
      },
    };
    await visitor.join("lobby");
    return visitor;
  }

  test("a desktop and a phone talk, and text stays text", async () => {
    const { url } = await serve();
    const markup = "<img src=x onerror=alert(1)>";
    const ada = await visit(url, "ada");
    const bob = await visit(url, markup, { width: 360, height: 640 });
    await ada.shows("#members li").toEqual(["ada", markup]);
    await bob.say(markup);
    await ada.shows(".text").toEqual([markup]);
    await bob.join(markup);
    await ada.say("x".repeat(300));
    await bob.shows(".unread").toEqual(["1"]);
    await bob.page.getByRole("button", { name: "Leave" }).click();
    await bob.shows(".text").toEqual([markup, "x".repeat(300)]);
    await ada.shows("#stats").toEqual(["2 connections · 2 rooms · 2 messages"]);
    await ada.shows("#node").toEqual(["hosted on this server"]);
    for (const { page } of [ada, bob]) expect(await page.locator("nav img, main img").count()).toBe(0);
    expect(await bob.page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  });

  test("it shows a lost connection, then reconnects and rejoins, as it does after a reload", async () => {
    const first = await serve();
    const [ada, bob] = [await visit(first.url, "ada"), await visit(first.url, "bob")];
    first.child.kill("SIGTERM");
    await ada.shows("#state").toEqual(["Reconnecting"]);
    await first.ended;
    await serve("--port", new URL(first.url).port);
    await bob.page.reload();
    await ada.shows("#state").toEqual(["Connected"]);
    await bob.shows("#members li").toHaveLength(2);
    await ada.say("back again");
    await bob.shows(".text").toEqual(["back again"]);
  });
});
