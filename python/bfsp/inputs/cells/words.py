# ruff: noqa: RUF001
"""The words that people put in headers, in many languages. Case and accents don't matter."""

JOB = """
job jobs j order orders part parts product products item items task tasks sku article batch lot
model piece workpiece workorder wo po component recipe sample patient variant jobid
auftrag aufträge auftrags artikel produkt teil bauteil werkstück aufgabe charge los
tâche tâches commande produit pièce travail travaux of ordre
trabajo trabajos pedido tarea tareas producto pieza orden lote artículo
tarefa tarefas produto peça ordem trabalho lavoro ordine prodotto commessa articolo pezzo
opdracht taak zadanie zadania zlecenie zamówienie wyrób zakázka úloha výrobek
iş sipariş ürün parça pekerjaan pesanan jobb työ tilaus tuote munka rendelés termék comandă
заказ работа задание задача деталь изделие продукт партия артикул замовлення виріб робота
εργασία παραγγελία προϊόν طلب الطلب مهمة المهمة المنتج کار הזמנה עבודה מוצר कार्य ऑर्डर งาน
工件 作业 作業 订单 訂單 任务 任務 产品 產品 零件 工单 ジョブ 注文 製品 品番 部品 仕事 オーダー
작업 주문 제품 부품
"""
NAME = """
name names title nom nombre nome naam navn namn nimi nazwa název név ad adı isim nama
название наименование имя назва όνομα اسم الاسم שם 名称 名稱 名前 品名 名 이름 명
"""
IDENTIFIER = """
id ids no nr num number index idx code ref reference key serial row pos position unnamed lp lfd
nummer numéro número numero numer číslo código codice kod kode sıra
номер код رقم מספר 编号 編號 序号 号 番号 번호
"""
MACHINE = """
machine machines m mc mach station stations workstation ws resource workcenter workcentre center
centre wc equipment processor cell
maschine maschinen arbeitsplatz anlage poste máquina máquinas maq estación estação macchina
macchine stazione maszyna maszyny stanowisko stroj maskin kone gép makine makina mesin mașina
станок машина оборудование верстат μηχανή آلة الآلة ماشین מכונה मशीन เครื่อง máy
机器 機器 机床 设备 設備 工位 機械 マシン 기계 설비
"""
STEP = """
stage stages step steps operation operations op ops oper process phase
stufe schritt arbeitsgang vorgang étape etapa operación operação proceso processo fase operazione
bewerking stap etap operacja operace aşama işlem tahap
операция этап операція στάδιο مرحلة 工序 阶段 工程 공정
"""
SEQUENCE = (
    "sequence seq routing route reihenfolge folge secuencia séquence kolejność 顺序 順序 순서"
)
TIME = """
time times duration durations dur processing proc pt p t pij ptime runtime cycle value
zeit zeiten dauer bearbeitungszeit bearbeitungszeiten temps durée tiempo tiempos duración tempo
tempos duração durata tijd duur czas czasy doba tid aika idő süre süresi waktu timp
время длительность час тривалість χρόνος وقت الوقت زمن זמן समय เวลา
时间 時間 工时 加工时间 加工時間 시간
"""
QUANTITY = """
quantity quantities qty qnty quant count units pieces pcs copies repeat repeats repetitions demand
amount menge anzahl stück stückzahl stk losgröße quantité qté cantidad cant unidades piezas
quantidade qtd qtde quantità qta pezzi aantal ilość liczba sztuk szt počet množství antal antall
määrä kpl mennyiség darab adet miktar jumlah cantitate
количество кол колво шт кількість ποσότητα الكمية كمية تعداد כמות मात्रा จำนวน
数量 數量 件数 个数 個数 批量 台数 수량
"""
TOTAL = """
total totals sum sums subtotal overall tot σ summe gesamt insgesamt zwischensumme somme totaux suma
totales soma totale totali somma totaal som razem łącznie ogółem celkem součet summa totalt
yhteensä összesen toplam итого всего сумма разом всього σύνολο المجموع مجموع الإجمالي סהכ कुल รวม
tổng 合计 合計 总计 總計 总 小计 小計 総計 計 합계 총
"""
STATISTIC = """
average avg mean median max maximum minimum std stdev deviation variance mittelwert durchschnitt
moyenne promedio media gemiddelde średnia среднее 平均 평균
"""
# Facts about a job, or about a file, that are no processing times.
OTHER = """
due duedate deadline dd date dates promised priority prio rank weight weights price cost costs
profit revenue margin penalty tardiness lateness earliness slack release arrival ready lead
note notes comment comments remark remarks description desc info memo status customer client
supplier operator owner family category type group class colour color material size length width
height thickness diameter volume kg mm cm eur usd gbp week month year shift
makespan cmax bound ub lb seed optimum optimal best solution completion utilization utilisation
rush urgent urgency ship remaining available
capacity percent temperature version author source
termin fällig fälligkeit frist datum priorität gewicht preis kosten bemerkung bemerkungen notiz
kommentar hinweis beschreibung bezeichnung kunde farbe kw woche länge breite höhe
échéance délai priorité poids prix coût remarque remarques commentaire semaine couleur
fecha plazo vencimiento entrega prioridad peso precio costo coste nota notas comentario comentarios
observaciones descripción cliente semana prazo prioridade preço custo obs observações descrição
scadenza consegna priorità prezzo prioriteit prijs opmerking klant
priorytet waga cena koszt uwagi opis klient priorita poznámka prioritet vikt pris
teslim tarih tarihi öncelik ağırlık fiyat müşteri açıklama tenggat prioritas határidő
срок дата приоритет вес цена стоимость примечание комментарий описание клиент заказчик термін
προθεσμία ημερομηνία προτεραιότητα تاريخ الأولوية ملاحظات תאריך הערות
交期 交货期 交貨期 截止 日期 优先级 優先 权重 重量 价格 单价 成本 备注 備註 客户 納期 備考 単価 顧客
납기 납기일 우선순위 비고 고객
"""
# A stage of the line in one file, and something else in the next.
DOUBTFUL = """
setup changeover delivery start end wait waiting delay buffer rüstzeit rüsten lieferung livraison
beginn anfang ende début inicio przezbrojenie переналадка
"""
DUE = """
due duedate deadline dd termin frist échéance plazo prazo scadenza срок 交期 納期 납기
"""
RATE = """
rate rates speed throughput leistung geschwindigkeit ausbringung cadence vitesse cadencia velocidad
velocità wydajność производительность скорость 速度
"""
RELEASE = "release arrival"
# Beginnings of words.
SET_UP = """
setup changeover rüstz rüsten umrüst réglage attrezzaggio omstel ställtid przezbroj seřízení
переналад наладк 段取 换模 換模
"""
INSTANCE = "instance instances problem scenario dataset instanz instancia instancja"
# Beginnings of the words for work that a machine does.
PROCESS = """
cut saw drill mill lathe turn grind weld paint coat dry dryer drier oven bake baking cure curing
mix fill pack label assembl inspect test wash clean polish sand press stamp bend punch form mould
mold cast forg heat cool print bind fold glue gluing sew solder reflow etch plating rins seal
finish prep check pick shipping machining deburr laser cnc qc qa
cmm edm smt aoi ndt trim blend cook proof furnace
kiln anneal spray prim dye iron wrap bottl capping sterili ferment extru laminat reactor
säge bohr fräs dreh schleif schweiß lackier montage montier verpack prüf schneid zuschn trockn stanz
bieg découp coupe perçage soud peint emball usinage tournage fraisage ponçage contrôle
corte taladr sold pintur ensambl montaje montagem empaqu embal lavado secado torno torneado fresad
taglio foratur saldatur vernic imball cięcie wiercenie spawanie malowanie montaż pakowanie toczenie
frezowanie szlifowanie kesim kaynak boya montaj paket
резка сварка покраска окраска сборка упаковка сверл фрезер токар шлиф сушка
切割 焊接 喷漆 涂装 装配 组装 包装 钻孔 打磨 检验
切断 溶接 塗装 組立 検査 梱包 절단 용접 도장 조립 포장
"""
FILLER = """
of on at in per for the by all each grand work unit list de del du la le di da do der pro von w na
i k n s
"""
UNITS = {
    "ms": "ms msec millisecond milliseconds",
    "s": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundos secondi "
    "с сек 秒 초",
    "min": "min mins minute minutes minuten minuto minutos minuti minut minuty dk dakika menit "
    "мин минут минуты хв 分 分钟 分鐘 분",
    "h": "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur godz saat "
    "ч час часы часов 小时 小時",
    "d": "d day days tag tage jour jours día días giorni dni дн дней 天",
}
