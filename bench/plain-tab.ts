import type { Browser } from "playwright-core";

/**
 * A tab that Playwright does not watch. It would pause each worker as it starts and record every
 * response, which no user's browser does, and which takes longer than the viewer's own work.
 */
export async function openPlainTab(browser: Browser) {
  const root = await browser.newBrowserCDPSession();
  const { browserContextId } = await root.send("Target.createBrowserContext");
  const { targetId } = await root.send("Target.createTarget", {
    url: "about:blank",
    browserContextId,
    width: 1280,
    height: 800,
  });
  const { sessionId } = await root.send("Target.attachToTarget", { targetId });
  const waiting: ((reply: {
    error?: { message: string };
    result?: { result?: { value: unknown } };
  }) => void)[] = [];
  root.on("Target.receivedMessageFromTarget", ({ message }) => {
    const reply = JSON.parse(message);
    waiting[reply.id]?.(reply);
  });
  const send = (method: string, params: object = {}) =>
    new Promise<unknown>((resolve, reject) => {
      const id =
        waiting.push(({ error, result }) =>
          error ? reject(new Error(error.message)) : resolve(result?.result?.value),
        ) - 1;
      root
        .send("Target.sendMessageToTarget", {
          sessionId,
          message: JSON.stringify({ id, method, params }),
        })
        .catch(reject);
    });
  await send("Page.enable");
  return {
    send,
    evaluate: (expression: string) =>
      send("Runtime.evaluate", { expression, awaitPromise: true, returnByValue: true }),
    close: async () => {
      await root.send("Target.disposeBrowserContext", { browserContextId });
      await root.detach();
    },
  };
}
