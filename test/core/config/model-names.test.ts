import { expect, onTestFinished, test } from 'vitest';
import { Stores } from '../../../core/home/stores.ts';
import { PhoneTracker } from '../../../core/phone/tracker.ts';
import { Station } from '../../../core/station/station.ts';
import { writeFiles } from '../../support/files.ts';
import { recipeOf, writeRecipes } from '../../support/recipes.ts';
import { scratch } from '../../support/scratch.ts';
import { WebServer } from '../../support/web-server.ts';

test('names are fetched once a day, kept, and never needed', async () => {
  const [folder, home] = [scratch(), scratch()];
  const web = await WebServer.start(folder);
  onTestFinished(() => web.close());
  writeFiles(folder, { 'ca.pem': web.certificate });
  writeRecipes(
    folder,
    recipeOf('wren', [], { aliases: ['WrenPro', 'bird'] }),
    recipeOf('finch', [], { aliases: ['bird'] }),
  );
  async function namesFrom(recipes: string) {
    const server = { address: folder, ca: `${folder}/ca.pem` };
    await using station = new Station({
      stores: new Stores(home),
      phones: new PhoneTracker(),
      server,
      recipes,
    });
    await station.recipes.learnNames();
    return ['wren', 'WrenPro', 'wrenpro', 'bird'].map((model) => station.stores.modelNames.nameOf(model));
  }
  const names = ['Test wren', 'Test wren', undefined, undefined];
  expect([await namesFrom(web.url), await namesFrom(web.url)]).toEqual([names, names]);
  expect(web.requests).toHaveLength(2);
  expect(await namesFrom(`${web.url}/nothing`)).toEqual(names);
});
