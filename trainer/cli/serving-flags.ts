/** The flags of the commands that run or watch an endpoint. */
import { orElse, text, texts, toggle, whole } from '../options/spec.js'

export const json = toggle('print JSON in place of the text report')

export const servingFlags = {
  serve: {
    port: orElse(whole(0, 65535, 'port; 0 picks a free one'), 8787),
    host: text('ADDRESS', 'address to listen on (default: 127.0.0.1); with it, $API_KEY is asked for if set'),
    public: toggle('with --host, let anyone predict without a key'),
    origin: texts('URL', 'origins whose pages may call the server'),
  },
  publish: {
    url: text('URL', "the worker's address (default: $GUIDE_URL); the key is read from $GUIDE_PUBLISH_KEY"),
    name: text('NAME', "the model's name (default: the file's stem)"),
    list: toggle("list the models, or one model's versions"),
    pin: text('VERSION', 'move the name to this version'),
    rollback: toggle('move the name back to where it was before'),
    retire: toggle('stop serving the name, and keep its versions'),
    stage: toggle('store the model as a version, without moving the name'),
    check: toggle("refuse a model that would break the name's clients"),
    data: text('FILE', "with --check, show how the predictions for this table differ from the live version's"),
    yes: toggle('at a terminal, do not ask before such a change'),
    json,
  },
  drift: {
    report: text('FILE.html', 'draw each input and the predictions beside those of training'),
    json,
  },
}
