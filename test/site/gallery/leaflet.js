import 'leaflet/dist/leaflet.css';
import L from 'leaflet';

const root = document.getElementById('root');
root.style = 'width:600px;height:360px';
root.ariaLabel = 'Map';
const map = L.map(root, { center: [38.7, -9.1], zoom: 10, maxZoom: 18, inertia: false });
const icon = L.divIcon({ iconSize: [20, 20] });
const marker = L.marker([38.7, -9.2], { icon, title: 'Office', draggable: true }).addTo(map).bindPopup('Open at nine');
window.app = { map, marker };
