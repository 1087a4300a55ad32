/** The HTML report within the page. A shadow root keeps the two sets of styles apart. */
import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { html } from '../../../edge/page/dom.js'

const FIT = 'body { padding: 0; max-width: none; overflow-wrap: normal } h1 { font-size: 1.25rem }'

/** `children` take the place of the report's findings, which they repeat with controls. */
export function Paper({ report, children }: { report: string; children: ComponentChildren }): VNode {
  const host = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => {
    const parsed = new DOMParser().parseFromString(report, 'text/html')
    const sections = [...parsed.querySelectorAll('section')]
    const findings = sections.find((section) => section.querySelector('h2')?.textContent === 'Findings')
    if (findings) findings.replaceChildren(findings.querySelector('h2') as Node, html('slot'))
    else sections[0].after(html('slot'))
    // Its headings lie one level below the page's, and what scrolls must be within reach of the keyboard.
    for (const heading of parsed.querySelectorAll('h1, h2, h3'))
      heading.setAttribute('aria-level', String(+heading.tagName[1] + 1))
    for (const wide of parsed.querySelectorAll('.scroll')) wide.setAttribute('tabindex', '0')
    const element = host.current as HTMLElement
    const root = element.shadowRoot ?? element.attachShadow({ mode: 'open' })
    root.replaceChildren(...parsed.head.querySelectorAll('style'), html('style', {}, FIT), parsed.body)
  }, [report])
  return (
    <div ref={host} class="panel paper">
      {children}
    </div>
  )
}
