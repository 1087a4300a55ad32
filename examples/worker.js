import { createApp } from 'guide-trees/edge'
import mass from './models/mass.json'
import penguins from './models/penguins.json'
import survival from './models/survival.json'

export default createApp({ models: { penguins, mass, survival } })
