/** Exports a result for ParaView, as a structured grid in VTK's legacy binary format, which is big-endian. */
import { CellGrid, DEGREES_PER_RADIAN, type PlottableResult } from './cell-grid.js';

const FORMAT_VERSION = 1;
/** VTK cells have straight edges, so a wider cell is subdivided into equal parts to preserve its shape. */
const MAX_CELL_ANGLE_DEG = 30.1;
/** Minimum ratio of cell width to radius at which float32 coordinates resolve the cell's vertices. */
const MIN_FLOAT32_RELATIVE_WIDTH = 1e-4;

/** The θ or φ axis of the exported grid. */
interface AngularAxis {
  /** Cell edges in degrees. */
  edges: number[];
  /** Index of each exported cell along the corresponding axis of the result's grid. */
  sourceIndices: number[];
}

const encodeLine = (text: string) => new TextEncoder().encode(`${text}\n`);

/**
 * Returns the chunks of a VTK file, which are generated lazily. Densities, temperatures and estimated errors are cell
 * data, and vertices are Cartesian coordinates in au. A mirrored grid is exported with both hemispheres, and an
 * axisymmetric grid as the half-plane φ = 0.
 */
export function vtkFile(result: PlottableResult): Iterable<Uint8Array> {
  return generateChunks(result, new CellGrid(result));
}

function* generateChunks(result: PlottableResult, grid: CellGrid): Generator<Uint8Array> {
  const { radii, radialCellCount, phiStride } = grid;
  const thetaAxis = subdivideAxis(createThetaAxis(grid));
  const phiAxis = grid.isAxisymmetric
    ? { edges: [0], sourceIndices: [0] }
    : subdivideAxis(createAngularAxis(grid.azimuths));
  const cellCount = radialCellCount * thetaAxis.sourceIndices.length * phiAxis.sourceIndices.length;
  const warning = result.converged === false ? '. The run did not converge: do not trust its temperatures' : '';
  yield encodeLine('# vtk DataFile Version 3.0');
  yield encodeLine(`Irradia result, format version ${FORMAT_VERSION}; lengths in au${warning}`);
  yield encodeLine('BINARY\nDATASET STRUCTURED_GRID');
  yield encodeLine(`DIMENSIONS ${radii.length} ${thetaAxis.edges.length} ${phiAxis.edges.length}`);
  yield* encodeVertices(radii, thetaAxis.edges, phiAxis.edges);

  const cellArrays = collectCellArrays(result, grid);
  yield encodeLine(`\nCELL_DATA ${cellCount}\nFIELD cells ${cellArrays.length}`);
  for (const [name, values] of cellArrays) {
    yield encodeLine(`${name} 1 ${cellCount} float`);
    for (const phiIndex of phiAxis.sourceIndices) {
      const view = new DataView(new ArrayBuffer(4 * radialCellCount * thetaAxis.sourceIndices.length));
      thetaAxis.sourceIndices.forEach((thetaIndex, rowIndex) => {
        const sourceOffset = phiIndex * phiStride + thetaIndex * radialCellCount;
        const targetOffset = rowIndex * radialCellCount;
        for (let i = 0; i < radialCellCount; i++) view.setFloat32(4 * (targetOffset + i), values[sourceOffset + i]);
      });
      yield new Uint8Array(view.buffer);
    }
    yield encodeLine('');
  }
}

/** The array names match `result.npz`, with the species number as a suffix if the result has several species. */
function collectCellArrays({ temperature, density, temperatureError }: PlottableResult, grid: CellGrid) {
  const speciesCount = temperature.length / (grid.phiStride * grid.phiCellCount);
  const splitBySpecies = (name: string, values?: Float64Array) =>
    values
      ? Array.from(
          { length: speciesCount },
          (_, index) =>
            [speciesCount > 1 ? `${name}_${index + 1}` : name, grid.getSpeciesValues(values, index)] as const,
        )
      : [];
  const errorArrays = temperatureError?.some(Number.isFinite)
    ? [['temperature_relative_error', temperatureError] as const]
    : [];
  return [...splitBySpecies('temperature_K', temperature), ...splitBySpecies('density_g_cm3', density), ...errorArrays];
}

function* encodeVertices(radii: Float64Array, latitudes: number[], azimuths: number[]): Generator<Uint8Array> {
  const isFloat64 =
    radii.some((radius, index) => radii[index + 1] / radius - 1 < MIN_FLOAT32_RELATIVE_WIDTH) ||
    latitudes.some(
      (latitude, index) => (latitude - latitudes[index + 1]) / DEGREES_PER_RADIAN < MIN_FLOAT32_RELATIVE_WIDTH,
    );
  const bytesPerValue = isFloat64 ? 8 : 4;
  yield encodeLine(`POINTS ${radii.length * latitudes.length * azimuths.length} ${isFloat64 ? 'double' : 'float'}`);
  for (const azimuth of azimuths) {
    const view = new DataView(new ArrayBuffer(3 * bytesPerValue * radii.length * latitudes.length));
    let byteOffset = 0;
    for (const latitude of latitudes) {
      const cosLatitude = Math.cos(latitude / DEGREES_PER_RADIAN);
      const direction = [
        cosLatitude * Math.cos(azimuth / DEGREES_PER_RADIAN),
        cosLatitude * Math.sin(azimuth / DEGREES_PER_RADIAN),
        Math.sin(latitude / DEGREES_PER_RADIAN),
      ];
      for (const radius of radii) {
        for (let axisIndex = 0; axisIndex < 3; axisIndex++, byteOffset += bytesPerValue) {
          if (isFloat64) view.setFloat64(byteOffset, radius * direction[axisIndex]);
          else view.setFloat32(byteOffset, radius * direction[axisIndex]);
        }
      }
    }
    yield new Uint8Array(view.buffer);
  }
}

const createAngularAxis = (edges: Float64Array): AngularAxis => ({
  edges: [...edges],
  sourceIndices: [...edges.subarray(1).keys()],
});

/** Appends the southern hemisphere if the grid is mirrored. */
function createThetaAxis({ latitudes, isMirrored }: CellGrid): AngularAxis {
  const { edges, sourceIndices } = createAngularAxis(latitudes);
  if (!isMirrored) return { edges, sourceIndices };
  const northernEdges = edges.slice(0, -1);
  return {
    edges: [...northernEdges, 0, ...northernEdges.map((latitude) => -latitude).reverse()],
    sourceIndices: [...sourceIndices, ...sourceIndices.toReversed()],
  };
}

function subdivideAxis({ edges, sourceIndices }: AngularAxis): AngularAxis {
  const refinedAxis: AngularAxis = { edges: [edges[0]], sourceIndices: [] };
  sourceIndices.forEach((sourceIndex, cellIndex) => {
    const cellWidth = edges[cellIndex + 1] - edges[cellIndex];
    const subcellCount = Math.ceil(Math.abs(cellWidth) / MAX_CELL_ANGLE_DEG);
    for (let i = 1; i <= subcellCount; i++) {
      refinedAxis.edges.push(edges[cellIndex] + (cellWidth * i) / subcellCount);
      refinedAxis.sourceIndices.push(sourceIndex);
    }
  });
  return refinedAxis;
}
