export default (items) =>
  items.filter(({ args }) => !args).forEach((item) => item.fail(new Error('No')));
