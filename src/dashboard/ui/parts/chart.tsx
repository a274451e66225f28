import { useEffect, useRef, useState } from 'preact/hooks';
import UPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { Series } from '../../shapes.js';
import { useSurroundings } from '../context.js';
import { clock, number, short } from '../format.js';
import { Card } from './bits.js';

type Outcome = 'completed' | 'failed' | 'retried';

interface Props {
  title: string;
  series: Series;
  /** Stacked, from the bottom. */
  layers: Outcome[];
}

const HEIGHT = 170;
const WHOLE_STEPS = Array.from({ length: 12 }, (_, n) => [1, 2, 5].map((m) => m * 10 ** n)).flat();

/** Bars, under a legend that gives the totals, or the figures of the bar at the pointer. */
export function Chart({ title, series, layers }: Props) {
  const { dark } = useSurroundings();
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<UPlot | undefined>(undefined);
  const [slot, setSlot] = useState<number | undefined>(undefined);

  // A canvas does not follow the theme by itself.
  useEffect(() => {
    const element = box.current as HTMLDivElement;
    const chart = new UPlot(
      optionsFor(element, layers, series.step, setSlot),
      stack(series, layers),
      element,
    );
    const observer = new ResizeObserver(() =>
      chart.setSize({ width: element.clientWidth, height: HEIGHT }),
    );
    observer.observe(element);
    plot.current = chart;
    return () => {
      observer.disconnect();
      chart.destroy();
    };
  }, [dark, series.step]);
  useEffect(() => plot.current?.setData(stack(series, layers)), [series]);

  const figure = (layer: Outcome): number =>
    slot === undefined
      ? series[layer].reduce((sum, count) => sum + count, 0)
      : (series[layer][slot] ?? 0);
  const unit = series.step === 60_000 ? 'minute' : `${series.step / 60_000} minutes`;
  const legend = (
    <div class="legend">
      {slot !== undefined && <span>{clock(series.from + slot * series.step)}</span>}
      {layers.map((layer) => (
        <span key={layer}>
          <i class={layer} /> <b>{number(figure(layer))}</b> {layer}
        </span>
      ))}
    </div>
  );
  return (
    <Card title={`${title} per ${unit}`} aside={legend}>
      <div
        class="chart"
        ref={box}
        role="img"
        aria-label={`Bar chart of ${layers.join(' and ')} jobs`}
      />
    </Card>
  );
}

/** The tallest layer is drawn first, and the others over it. */
function stack(series: Series, layers: Outcome[]): UPlot.AlignedData {
  const middles = series.completed.map((_, slot) => series.from + (slot + 0.5) * series.step);
  const tops = layers.map((_, top) =>
    middles.map((_, slot) =>
      layers.slice(0, top + 1).reduce((sum, layer) => sum + (series[layer][slot] ?? 0), 0),
    ),
  );
  return [middles, ...tops.reverse()];
}

function optionsFor(
  element: HTMLElement,
  layers: Outcome[],
  step: number,
  point: (slot: number | undefined) => void,
): UPlot.Options {
  const colour = (name: string): string => {
    element.style.color = `var(--${name})`;
    return getComputedStyle(element).color;
  };
  const font = `11px ${getComputedStyle(element).fontFamily}`;
  const axis = { stroke: colour('muted'), font, ticks: { show: false } };
  const paths = UPlot.paths.bars?.({ size: [0.72, 24], radius: 0.2 });
  const bars = layers.map((layer) => ({
    fill: colour(layer),
    width: 0,
    paths,
    points: { show: false },
  }));
  return {
    width: element.clientWidth,
    height: HEIGHT,
    ms: 1,
    padding: [10, 18, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
    scales: {
      x: { range: (_, min, max) => [min - step / 2, max + step / 2] },
      y: { range: (_, __, max) => [0, Math.max(4, max * 1.08)] },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: 60,
        grid: { show: false },
        values: (_, ticks) => ticks.map(clock),
      },
      {
        ...{ ...axis, size: 52, space: 32, incrs: WHOLE_STEPS },
        grid: { stroke: colour('line'), width: 1 },
        values: (_, ticks) => ticks.map(short),
      },
    ],
    series: [{}, ...bars.reverse()],
    hooks: { setCursor: [({ cursor }) => point(cursor.idx ?? undefined)] },
  };
}
