export function size(mib: number): string {
  if (mib < 1024) return `${Math.round(mib)} MiB`;
  return mib < 2 ** 20
    ? `${Number((mib / 1024).toFixed(1))} GiB`
    : `${Number((mib / 2 ** 20).toFixed(2))} TiB`;
}
