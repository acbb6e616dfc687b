// The page's table of views, and its start.

import { hasToken, logOut } from './api/token.js';
import { startRouter } from './router.js';
import { catchStrayDrops } from './ui/controls.js';
import { consoleView } from './views/console.js';
import { diskView } from './views/disk.js';
import { drivesView } from './views/drives.js';
import { exportView } from './views/export.js';
import { filesView } from './views/files.js';
import { historyView } from './views/history.js';
import { logView } from './views/log.js';
import { operationView } from './views/operation.js';
import { startView } from './views/start.js';
import { trackView } from './views/track.js';

const logOutButton = /** @type {HTMLElement} */ (document.getElementById('log-out'));
logOutButton.hidden = !hasToken();
logOutButton.addEventListener('click', logOut);
addEventListener('logged-in', () => (logOutButton.hidden = false));

catchStrayDrops();
startRouter([
  [/^\/$/, startView],
  [/^\/images\/(\d+)$/, diskView],
  [/^\/images\/(\d+)\/tracks\/(\d+)\/(\d+)$/, trackView],
  [/^\/images\/(\d+)\/files$/, filesView],
  [/^\/images\/(\d+)\/console$/, consoleView],
  [/^\/images\/(\d+)\/history$/, historyView],
  [/^\/images\/(\d+)\/export$/, exportView],
  [/^\/console$/, drivesView],
  [/^\/operations$/, logView],
  [/^\/operations\/(\d+)$/, operationView],
]);
