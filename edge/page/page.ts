/** The page for trying a model. It holds nothing of any model: its script asks the API, with the visitor's key. */
import type { Context } from 'hono'

/** client.ts and style.css, minified and put here by the build. */
declare const PAGE_SCRIPT: string
declare const PAGE_STYLE: string

export function servePage(c: Context): Response {
  const nonce = crypto.randomUUID()
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Try a model</title>
<link rel="icon" href="data:,">
<style nonce="${nonce}">${PAGE_STYLE}</style>
<main>
  <h1>Try a model</h1>
  <form id="access" hidden>
    <label>API key <input id="key" type="password" autocomplete="off"></label>
    <button>Use this key</button>
  </form>
  <p id="problem" role="alert"></p>
  <div class="columns">
    <form id="form" hidden>
      <label>Model <select id="model"></select></label>
      <p id="about" class="quiet"></p>
      <fieldset><legend>Inputs <span class="quiet">(leave blank if missing)</span></legend><div id="fields"></div></fieldset>
      <label id="timing" hidden>Times, separated by commas <input id="times" placeholder="the whole range"></label>
      <label id="outset" hidden>Given no event up to time <input id="after" type="number" min="0" step="any" placeholder="the start"></label>
      <button>Predict</button>
      <button id="typical" type="button">Fill in a typical row</button>
    </form>
    <section id="result" aria-live="polite"></section>
  </div>
</main>
<script nonce="${nonce}">${PAGE_SCRIPT}</script>
</html>`
  return c.html(html, 200, {
    'Content-Security-Policy': policy,
    'X-Content-Type-Options': 'nosniff',
    'Referrer-Policy': 'no-referrer',
  })
}
