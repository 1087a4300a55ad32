/** The HTML report within the page. A shadow root keeps the two sets of styles apart. */
import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { html } from '../../../edge/page/dom.js'

const FIT = `
body { padding: 0; max-width: none; overflow-wrap: normal }
h1 { font-size: 1.25rem }
.scroll[tabindex]::before {
  content: "Scroll sideways for the rest ↔"; display: block; position: sticky; left: 0; font-size: 0.8rem; color: #56606b
}`

/** What is too wide says so, and is put within reach of the keyboard. */
const overflow = new ResizeObserver((entries) => {
  // A change of size within this callback would be reported as an error.
  requestAnimationFrame(() => {
    for (const { target } of entries)
      if (target.scrollWidth > target.clientWidth) target.setAttribute('tabindex', '0')
      else target.removeAttribute('tabindex')
  })
})

/** `children` take the place of the report's findings, which they repeat with controls. */
export function Paper({ report, children }: { report: string; children: ComponentChildren }): VNode {
  const host = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => {
    const parsed = new DOMParser().parseFromString(report, 'text/html')
    const sections = [...parsed.querySelectorAll('section')]
    const findings = sections.find((section) => section.querySelector('h2')?.textContent === 'Findings')
    if (findings) findings.replaceChildren(findings.querySelector('h2') as Node, html('slot'))
    else sections[0].after(html('slot'))
    // Its headings lie one level below the page's.
    for (const heading of parsed.querySelectorAll('h1, h2, h3'))
      heading.setAttribute('aria-level', String(+heading.tagName[1] + 1))
    const element = host.current as HTMLElement
    const root = element.shadowRoot ?? element.attachShadow({ mode: 'open' })
    root.replaceChildren(...parsed.head.querySelectorAll('style'), html('style', {}, FIT), parsed.body)
    for (const wide of root.querySelectorAll('.scroll')) overflow.observe(wide)
    return () => overflow.disconnect()
  }, [report])
  return (
    <div ref={host} class="panel paper">
      {children}
    </div>
  )
}
