// Prints trial.csv, a simulated trial: age and heart failure raise the hazard, and the drug helps only when the marker is high.
let state = 2026
const random = () => {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0
  return (state + 0.5) / 2 ** 32
}
console.log('age,chf,marker,site,arm,days,died')
for (let i = 0; i < 800; i++) {
  const age = 40 + Math.floor(random() * 50)
  const chf = random() < 0.3
  const marker = Math.round(random() * 100) / 10
  const site = ['north', 'east', 'south', 'west'][Math.floor(random() * 4)]
  const treated = random() < 0.5
  const risk = (age > 70 ? 3 : 1) * (chf ? 2.5 : 1) * (treated && marker > 5 ? 0.3 : 1)
  const [death, end] = [(-Math.log(random()) * 2500) / risk, 700 + random() * 1100]
  console.log(
    [
      age,
      chf ? 'yes' : 'no',
      marker,
      site,
      treated ? 'treated' : 'control',
      Math.ceil(Math.min(death, end)),
      Number(death <= end),
    ].join(','),
  )
}
