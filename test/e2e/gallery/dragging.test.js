import { beforeEach, describe, expect, test } from 'vitest';
import { galleryTab } from '../../support/gallery.js';

const tab = await galleryTab();

describe.each(['', '?fallback'])('SortableJS%s', (query) => {
  beforeEach(() => tab.open('sortable', 'Audit', query));
  const drag = (text, to) => ['drag', '--text', text, '--to', `[data-id=${to}]`];

  test('reorder a list', async () => {
    await tab.out(...drag('Write', 'Ship'));
    await tab.state('app.todo.toArray()').toEqual(['Test', 'Ship', 'Write']);
  });

  test('move a card to another list', async () => {
    await tab.out(...drag('Write', 'Plan'));
    await tab.state('app.done.toArray().sort()').toEqual(['Plan', 'Write']);
  });

  test('a card that cannot be moved is an error', async () => {
    expect((await tab.error(...drag('Audit', 'Plan'))).code).toBe('not_moved');
  });
});

describe('Leaflet', () => {
  beforeEach(() => tab.open('leaflet', 'clickable "Map"'));

  test('zoom with the wheel', async () => {
    await tab.out('wheel', ...(await tab.ref('clickable "Map"')), '--by', '0,-120');
    await tab.state('app.map.getZoom()').toBeGreaterThan(10);
  });

  test('pan by a distance', async () => {
    const left = await tab.page('app.map.getPixelBounds().min.x');
    await tab.out('drag', '--label', 'Map', '--by', '-200,0');
    await tab.state('app.map.getPixelBounds().min.x').toBe(left + 200);
  });

  test('open a marker, and move it step by step', async () => {
    await tab.out('click', ...(await tab.ref('button "Office"')));
    await tab.state('app.marker.isPopupOpen()').toBe(true);
    await tab.out('mouse', 'down');
    await tab.out('mouse', 'move', '500,300');
    await tab.out('mouse', 'up');
    await tab.state('app.map.latLngToContainerPoint(app.marker.getLatLng()).x').toBeCloseTo(492, -1);
  });
});
