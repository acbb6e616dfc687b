// The operations on all images.

/** @import { Route, View } from '../router.js' */

import { operationList } from '../history/operations.js';
import { el, panel } from '../ui/dom.js';

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function logView(route) {
  const node = el('div', { class: 'stack', 'data-view': 'log' },
    el('h1', {}, 'Log'), panel('Operations', await operationList(null, route)));
  return { title: 'Log', node };
}
