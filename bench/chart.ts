import { writeFileSync } from 'node:fs';
import { init, type EChartsOption } from 'echarts';

export function writeChart(
  path: string,
  width: number,
  height: number,
  option: EChartsOption,
): void {
  const chart = init(null, null, { renderer: 'svg', ssr: true, width, height });
  chart.setOption({ animation: false, backgroundColor: '#fff', ...option });
  writeFileSync(path, chart.renderToSVGString());
  chart.dispose();
}
