/** Computes the result of each pipe request. Input files are not cached between requests. */
import { checkSize } from '../../engine/inspect.js';
import type { ModelSeries } from '../../engine/model-series.js';
import { createImageResponse, createSedResponse, createSolveResponse } from '../../formats/pipe/responses.js';
import type { RequestOptions, WorkRequest } from '../../formats/pipe/requests.js';
import { InputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import { AU, MICRON, PARSEC } from '../../model/units.js';
import { toWarningFields, getWarnings, type WarningFields, type Warning } from '../../model/warnings.js';
import { loadModelContents, loadModel, type LoadedModel } from '../files/load-model.js';
import { loadDirectoryTemperatures } from '../files/load-result.js';
import { getFileWarnings, createObservationSizeCheck, getObservationWarnings } from '../options/model-flags.js';
import { createEquilibriumOverrides } from '../options/set-flag.js';

const toCm = (length: number | undefined, unitCm: number) => (length === undefined ? undefined : length * unitCm);

const prependWarnings = (inputWarnings: Warning[], response: WarningFields) => ({
  ...response,
  ...toWarningFields([...inputWarnings, ...getWarnings(response)]),
});

function loadInput({ method, model, set: overrideValues = {}, options }: WorkRequest): Promise<LoadedModel> {
  const overrides = createEquilibriumOverrides(
    Object.entries(overrideValues).map(([key, value]) => ({ key, value, label: `set[${JSON.stringify(key)}]` })),
    'default',
  );
  if (typeof model === 'object') return loadModelContents(model, overrides);
  const checkOutline =
    method === 'solve' ? (outline: Model) => checkSize(outline, options) : createObservationSizeCheck(options.threads);
  return loadModel(model, false, undefined, checkOutline, overrides);
}

export async function computeResponse(request: WorkRequest, series: ModelSeries, signal: AbortSignal): Promise<object> {
  const input = await loadInput(request);
  const { model, starKeys } = input;
  const { quality, threads, derivatives, warm_start: warmStart = true } = request.options;
  const commonOptions = { quality, threads, derivatives, warmStart, starKeys, signal };
  const rethrowWithContext = (error: unknown) => {
    if (error instanceof InputError && error.key?.startsWith('options.')) throw error;
    return input.locateError(error);
  };

  if (request.method === 'solve') {
    const { max_iterations: maxIterations, refinement } = request.options;
    const result = await series.solve(model, { ...commonOptions, maxIterations, refinement }).catch(rethrowWithContext);
    return prependWarnings(getFileWarnings(input), createSolveResponse(result));
  }
  const inputWarnings = getObservationWarnings(input);
  const requiresTemperatures = request.method === 'sed' || (request.options.quantity ?? 'intensity') === 'intensity';
  const storedResult = requiresTemperatures ? loadDirectoryTemperatures(input) : undefined;
  const { azimuth_deg: azimuth, distance_pc: distancePc, star, scattering } = request.options;
  const distance = toCm(distancePc, PARSEC);
  const options = { ...commonOptions, result: storedResult?.temperatures, azimuth, distance, star, scattering };
  const response =
    request.method === 'sed'
      ? createSedResponse(
          await series.spectrum(model, { ...options, ...toSpectrumOptions(request.options) }).catch(rethrowWithContext),
        )
      : createImageResponse(
          await series.imageCube(model, { ...options, ...toImageOptions(request.options) }).catch(rethrowWithContext),
        );
  return prependWarnings([...inputWarnings, ...(storedResult ? [storedResult.note] : [])], response);
}

const toSpectrumOptions = (options: RequestOptions<'sed'>) => ({
  inclinations: options.inclinations_deg,
  wavelengths: options.wavelengths_um?.map((wavelengthUm) => wavelengthUm * MICRON),
  apertures: options.apertures_arcsec,
});

function toImageOptions(options: RequestOptions<'image'>) {
  const { pixels, rows, quantity, tau, centre_au: [eastAu, northAu] = [0, 0], beam_arcsec: beamWidths } = options;
  return {
    ...{ pixels, rows, quantity, tau },
    inclination: options.inclination_deg,
    wavelengths: options.wavelengths_um.map((wavelengthUm) => wavelengthUm * MICRON),
    size: toCm(options.size_au, AU),
    height: toCm(options.height_au, AU),
    centre: { east: eastAu * AU, north: northAu * AU },
    positionAngle: options.position_angle_deg,
    beam: beamWidths && { major: beamWidths[0], minor: beamWidths.at(1), positionAngle: options.beam_angle_deg },
  };
}
