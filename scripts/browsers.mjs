/** The commands under which the tests look for Chromium. */
export const browsers = [
  process.env.CHROME_PATH,
  'google-chrome',
  'chromium',
  'chromium-browser',
].filter(Boolean);
