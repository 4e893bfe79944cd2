/** The built page. This module lies at the top of src/, so that the path holds from dist/ too. */
export const PAGE_FILE: URL = new URL('../dist/page.html', import.meta.url);
