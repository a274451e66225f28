import { createHash } from 'node:crypto';
import { reply } from '../telemetry/http.js';
import { script, style } from './built-page.js';

const ICON =
  "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24'>" +
  "<rect width='24' height='24' rx='6' fill='#4f5bd5'/>" +
  "<path d='M10 7h8M6 12h8M10 17h8' stroke='#fff' stroke-width='2.6' stroke-linecap='round'/></svg>";

/** The page is one constant document, so it needs no address of its own and holds nobody's data. */
export function documentReply(): Response {
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Backshift</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
<style>${style}</style>
</head>
<body>
<noscript>The Backshift dashboard needs JavaScript.</noscript>
<script type="module">${script}</script>
</body>
</html>
`;
  const policy = [
    "default-src 'none'",
    `script-src ${sourceOf(script)}`,
    `style-src ${sourceOf(style)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ];
  return reply(200, html, 'text/html; charset=utf-8', {
    'content-security-policy': policy.join('; '),
    'referrer-policy': 'same-origin',
  });
}

function sourceOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
