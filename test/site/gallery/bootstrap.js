import 'bootstrap/dist/css/bootstrap.css';
import * as bootstrap from 'bootstrap';

document.getElementById('root').innerHTML = `
  <button class="btn" data-bs-toggle="modal" data-bs-target="#modal">Rename</button>
  <div class="modal fade" id="modal" tabindex="-1" aria-label="Rename the file"><div class="modal-dialog"><div class="modal-content">
    <div class="form-floating"><input class="form-control" id="name" placeholder="x"><label for="name">New name</label></div>
    <button class="btn-close" data-bs-dismiss="modal" aria-label="Close"></button>
  </div></div></div>
  <div class="dropdown"><button class="btn dropdown-toggle" data-bs-toggle="dropdown">Menu</button>
    <ul class="dropdown-menu"><li><a class="dropdown-item" href="#archive">Archive</a></ul></div>
  <div class="nav nav-tabs" role="tablist">
    <button class="nav-link active" data-bs-toggle="tab" data-bs-target="#one" role="tab">One</button>
    <button class="nav-link" data-bs-toggle="tab" data-bs-target="#two" role="tab">Two</button></div>
  <div class="tab-content"><div class="tab-pane fade show active" id="one" role="tabpanel">First</div>
    <div class="tab-pane fade" id="two" role="tabpanel">
      <input type="checkbox" class="btn-check" id="bold"><label class="btn" for="bold">Bold</label></div></div>`;
window.app = { bootstrap, events: [] };
for (const name of ['shown.bs.modal', 'hidden.bs.modal', 'shown.bs.dropdown', 'shown.bs.tab'])
  addEventListener(name, () => window.app.events.push(name));
