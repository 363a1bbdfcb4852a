import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';

const HEIGHT = 112;
const GREY = '#8892a6';

export const COLOURS = { good: '#14a673', bad: '#e5534b', wait: '#d9962b', accent: '#5b7cfa' };

export type Values = (number | null)[];

export interface Series {
  values: Values;
  colour: string;
  /** A second series is drawn as a thin line, and named below the chart. */
  name?: string;
}

interface Props {
  title: string;
  /** The figure for the whole time, and what it is. */
  figure: number | null;
  unit: string;
  /** In ms since the epoch. */
  times: number[];
  series: Series[];
  format: (value: number) => string;
  formatTime: (time: number) => string;
  /** Stands in place of the plot. */
  missing?: string | undefined;
}

export function Chart(props: Props): VNode {
  const { title, figure, unit, times, series, format, formatTime, missing } = props;
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const [pointed, setPointed] = useState<number | null>(null);
  useEffect(() => {
    const target = frame.current;
    if (!target) return undefined;
    const chart = (plot.current = new uPlot(
      optionsOf(props, target.clientWidth, setPointed),
      [[]],
      target,
    ));
    const resizing = new ResizeObserver(() =>
      chart.setSize({ width: target.clientWidth, height: HEIGHT }),
    );
    resizing.observe(target);
    return () => {
      resizing.disconnect();
      chart.destroy();
    };
  }, [missing, formatTime]);
  useEffect(
    () =>
      plot.current?.setData([
        times.map((time) => time / 1000),
        ...series.map(({ values }) => values),
      ]),
    [times, series, missing, formatTime],
  );

  const time = pointed === null ? undefined : times[pointed];
  const show = (value: number | null = null): string => (value === null ? '–' : format(value));
  return (
    <figure class="card chart">
      <figcaption>
        <span class="muted">{title}</span>
        <span>
          <strong>{show(figure)}</strong> <span class="muted">{unit}</span>
        </span>
      </figcaption>
      {missing ? (
        <p class="muted">{missing}</p>
      ) : (
        <div ref={frame} class="plot" aria-hidden="true" />
      )}
      <p class="legend muted">
        {time !== undefined && <span>{formatTime(time)}</span>}
        {series.map(({ name, colour, values }) => (
          <span>
            {name && (
              <svg viewBox="0 0 8 8" aria-hidden="true">
                <circle cx="4" cy="4" r="4" fill={colour} />
              </svg>
            )}
            {name} {pointed !== null && show(values[pointed])}
          </span>
        ))}
      </p>
    </figure>
  );
}

function optionsOf(
  { series, format, formatTime }: Props,
  width: number,
  onPoint: (index: number | null) => void,
): uPlot.Options {
  const axis = { stroke: GREY, ticks: { show: false }, font: '11px system-ui, sans-serif' };
  return {
    width,
    height: HEIGHT,
    legend: { show: false },
    cursor: { y: false, drag: { x: false } },
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? null)] },
    scales: { y: { range: (_, __, max) => [0, Math.max(1, max * 1.15)] } },
    axes: [
      {
        ...axis,
        size: 24,
        space: 64,
        grid: { show: false },
        values: (_, ticks) => ticks.map((tick) => formatTime(tick * 1000)),
      },
      {
        ...axis,
        size: 50,
        grid: { stroke: `${GREY}30`, width: 1 },
        values: (_, ticks) => ticks.map(format),
      },
    ],
    series: [
      {},
      ...series.map(({ colour }, index): uPlot.Series => ({
        stroke: colour,
        fill: index === 0 ? `${colour}22` : undefined,
        width: index === 0 ? 2 : 1,
        points: { show: false, size: 4, fill: colour, filter: lonePoints },
      })),
    ],
  };
}

/** A line needs two points, so one that stands between gaps is drawn as a dot. */
function lonePoints({ data }: uPlot, index: number): number[] {
  const values = Array.from(data[index] ?? []);
  const has = (at: number): boolean => typeof values[at] === 'number';
  return values.flatMap((_, at) => (has(at) && !has(at - 1) && !has(at + 1) ? at : []));
}
