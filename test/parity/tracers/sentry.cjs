const Sentry = require("@sentry/node");

const items = [];
Sentry.init({
  // The transport keeps everything in memory, so nothing goes to this address.
  dsn: "http://key@127.0.0.1/1",
  tracesSampleRate: 1,
  sendClientReports: false,
  transport: () => ({
    async send([, sent]) {
      items.push(...sent);
      return {};
    },
    flush: async () => true,
  }),
});

exports.seen = async () => {
  await Sentry.flush(5000);
  const ofType = (wanted) => items.filter(([{ type }]) => type === wanted).map(([, item]) => item);
  const segments = ofType("span").flatMap((batch) => batch.items.filter((span) => span.is_segment));
  return {
    names: [...ofType("transaction").map(({ transaction }) => transaction), ...segments.map(({ name }) => name)].filter(
      (name) => !/127\.0\.0\.1|^GET$/.test(name),
    ),
    faults: ofType("event").map(
      ({ transaction, exception }) => `${transaction.replace("GET ", "")} ${exception.values.at(-1).value}`,
    ),
  };
};
