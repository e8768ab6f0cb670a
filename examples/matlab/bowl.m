% With a server running and `askwell` on the PATH, run this file from its folder, in MATLAB or with
%   octave bowl.m

assert(system('askwell create session.toml') == 0, 'The session could not be created.');
best = askwell_optimize('matlab-demo', @(p) (p.x - 1)^2 + (p.y + 2)^2);
fprintf('Best: %.3g at x = %.4f, y = %.4f\n', best.metrics.value, best.parameters.x, best.parameters.y);
