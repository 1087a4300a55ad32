import { createApp } from 'guide-trees/edge'
import boosted from './models/boosted.json'
import mass from './models/mass.json'
import penguins from './models/penguins.json'
import survival from './models/survival.json'

export default createApp({ models: { penguins, mass, survival, boosted } })
